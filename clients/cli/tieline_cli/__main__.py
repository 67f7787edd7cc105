from tieline_cli.main import app

app(prog_name="tieline")
