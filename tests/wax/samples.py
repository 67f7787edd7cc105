"""Fluids that several tests share."""

from tieline import Component, Fluid, load_fluid

ATMOSPHERE = 101325.0
MODELS = ("wilson", "uniquac", "ideal", "multisolid")


def mixture(eos="EOS_PR78", **moles):
    components = [Component(name=name, amount=amount) for name, amount in moles.items()]
    return Fluid(components=components, eos=eos)


MIXTURE_A = mixture(nC10=0.90, nC20=0.04, nC24=0.03, nC28=0.02, nC32=0.01)
GOOD_OIL = load_fluid("good_oil")
# The feed of two faults reported against NeqSim.
REPORTED_OIL = Fluid(
    eos="EOS_SRK",
    components=[
        Component(name="C1", amount=6.78),
        Component(name="C19", amount=10.13, molar_mass_kg_per_mol=0.170, specific_gravity=0.7814),
        Component(name="C20+", amount=10.62, molar_mass_kg_per_mol=0.381, specific_gravity=0.85087),
    ],
)


def onset(client, fluid, pressure=ATMOSPHERE, **options):
    """In K, and 0 where there is none."""
    return client.wax_curve(fluid, None, pressure, **options).appearance_temperature_k.filled(0)


def former_fractions(result):
    return {former.name: former.mass_fraction for former in result.formers}
