package tieline;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.grpc.CallCredentials;
import io.grpc.Metadata;
import io.grpc.Status;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Executor;

/** A bearer token, read from its file for each call. */
final class TokenFile extends CallCredentials {
  private static final Metadata.Key<String> AUTHORIZATION =
      Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER);

  private final Path path;

  TokenFile(Path path) throws IOException {
    this.path = path;
    read(); // A wrong path should fail before the first call.
  }

  @Override
  public void applyRequestMetadata(RequestInfo request, Executor executor, MetadataApplier call) {
    executor.execute(
        () -> {
          try {
            Metadata headers = new Metadata();
            headers.put(AUTHORIZATION, "Bearer " + read());
            call.apply(headers);
          } catch (IOException error) {
            call.fail(Status.UNAUTHENTICATED.withDescription(error.toString()).withCause(error));
          }
        });
  }

  private String read() throws IOException {
    String text = new String(Files.readAllBytes(path), UTF_8).replaceFirst("^\uFEFF", "");
    String token = text.strip().split("\\s", 2)[0];
    if (!token.matches("\\p{Graph}+")) {
      throw new IOException(path + ": expected a token in ASCII on the first line");
    }
    return token;
  }
}
