package tieline;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.grpc.Channel;
import io.grpc.ChannelCredentials;
import io.grpc.ClientInterceptors;
import io.grpc.CompositeChannelCredentials;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.ManagedChannelBuilder;
import io.grpc.TlsChannelCredentials;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import tieline.v1.PhaseEquilibriumServiceGrpc;
import tieline.v1.PhaseEquilibriumServiceGrpc.PhaseEquilibriumServiceBlockingStub;

/** A connection to tieline servers, safe to share between threads. */
public final class Connection implements AutoCloseable {
  private final ManagedChannel transport;
  private final Channel channel;

  private Connection(ManagedChannel transport, Retrier retrier) {
    this.transport = transport;
    this.channel = ClientInterceptors.intercept(transport, retrier);
  }

  /** Begins a connection to "host:port". Calls go in turn to all the addresses of a host name. */
  public static Builder to(String address) {
    return new Builder(address);
  }

  /** Has a method for each RPC. A deadline set on it bounds a call together with its retries. */
  public PhaseEquilibriumServiceBlockingStub stub() {
    return PhaseEquilibriumServiceGrpc.newBlockingStub(channel);
  }

  /** The channel, for the future and asynchronous stubs. */
  public Channel channel() {
    return channel;
  }

  /** Ends the connection, and any calls in progress. */
  @Override
  public void close() {
    transport.shutdownNow();
  }

  /** The settings of a connection. The default is plain text, with no token. */
  public static final class Builder {
    private final String address;
    private Path ca;
    private Path cert;
    private Path key;
    private String serverName;
    private Path tokenFile;
    private Duration retryFor = Duration.ofMinutes(2);

    private Builder(String address) {
      this.address = Objects.requireNonNull(address, "address");
    }

    /** Uses TLS, with a PEM file of the authorities that sign the server's certificate. */
    public Builder ca(Path ca) {
      this.ca = Objects.requireNonNull(ca, "ca");
      return this;
    }

    /** Uses mutual TLS, with the client's certificate and its PKCS #8 key as PEM files. */
    public Builder certificate(Path cert, Path key) {
      this.cert = Objects.requireNonNull(cert, "cert");
      this.key = Objects.requireNonNull(key, "key");
      return this;
    }

    /** The name in the server's certificate, if it is not the address's. */
    public Builder serverName(String serverName) {
      this.serverName = Objects.requireNonNull(serverName, "serverName");
      return this;
    }

    /** A file with a bearer token. It is read for each call, so it can be rotated. */
    public Builder tokenFile(Path tokenFile) {
      this.tokenFile = Objects.requireNonNull(tokenFile, "tokenFile");
      return this;
    }

    /** How long to try a call again while its server is lost or busy; by default two minutes. */
    public Builder retryFor(Duration retryFor) {
      this.retryFor = Objects.requireNonNull(retryFor, "retryFor");
      return this;
    }

    /** Reads the files given. The server is dialled at the first call. */
    public Connection open() throws IOException {
      ManagedChannelBuilder<?> builder =
          Grpc.newChannelBuilder(address, credentials())
              .disableServiceConfigLookUp()
              .defaultLoadBalancingPolicy("round_robin")
              .maxInboundMessageSize(Integer.MAX_VALUE)
              // Pings find a peer that vanished in the middle of a call, as when its node is lost.
              .keepAliveTime(20, SECONDS)
              .keepAliveTimeout(20, SECONDS);
      if (serverName != null) {
        builder.overrideAuthority(serverName);
      }
      ManagedChannel transport = builder.build();
      return new Connection(transport, new Retrier(transport, address, retryFor));
    }

    private ChannelCredentials credentials() throws IOException {
      ChannelCredentials transport =
          ca == null && cert == null ? InsecureChannelCredentials.create() : tls();
      return tokenFile == null
          ? transport
          : CompositeChannelCredentials.create(transport, new TokenFile(tokenFile));
    }

    private ChannelCredentials tls() throws IOException {
      TlsChannelCredentials.Builder tls = TlsChannelCredentials.newBuilder();
      if (ca != null) {
        tls.trustManager(pem(ca, "CERTIFICATE"));
      }
      if (cert != null) {
        tls.keyManager(pem(cert, "CERTIFICATE"), pem(key, "PRIVATE KEY"));
      }
      return tls.build();
    }

    /** gRPC's own complaint about a file of the wrong kind doesn't name it. */
    private static InputStream pem(Path file, String label) throws IOException {
      byte[] bytes = Files.readAllBytes(file);
      String opening = "-----BEGIN " + label + "-----";
      if (!new String(bytes, US_ASCII).contains(opening)) {
        throw new IOException(file + ": expected PEM with " + opening);
      }
      return new ByteArrayInputStream(bytes);
    }
  }
}
