package tieline;

import com.google.rpc.RetryInfo;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptor;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.protobuf.StatusProto;
import java.time.Duration;

/**
 * Decides which calls are repeated: those whose server is lost or busy. gRPC's own retries go by
 * the code alone, which can't tell a busy server from an oversized message.
 */
final class Retrier implements ClientInterceptor {
  // Until a server has answered once, the address is more likely wrong than its server lost.
  private static final Duration PATIENCE_AT_FIRST = Duration.ofSeconds(1);
  private static final Duration LONG_OUTAGE = Duration.ofSeconds(5);

  private final ManagedChannel transport;
  private final String address;
  private final Duration retryFor;
  private volatile boolean reached;

  Retrier(ManagedChannel transport, String address, Duration retryFor) {
    this.transport = transport;
    this.address = address;
    this.retryFor = retryFor;
  }

  @Override
  public <Q, R> ClientCall<Q, R> interceptCall(
      MethodDescriptor<Q, R> method, CallOptions options, Channel next) {
    return method.getType() == MethodDescriptor.MethodType.UNARY
        ? new RetriedCall<>(this, () -> next.newCall(method, options), options.getDeadline())
        : next.newCall(method, options);
  }

  /** Whether to try again after an attempt that ended so, having paused for this long in all. */
  boolean shouldRetry(Status status, Metadata trailers, Duration waited) {
    Status.Code code = status.getCode();
    // A server that is going away cancels its calls.
    boolean lost = code == Status.Code.UNAVAILABLE || code == Status.Code.CANCELLED;
    if (!lost && code != Status.Code.DEADLINE_EXCEEDED) {
      reached = true;
    }
    if (status.isOk() || transport.isShutdown() || waited.compareTo(retryFor) >= 0) {
      return false;
    }
    if (lost) {
      return reached || waited.compareTo(PATIENCE_AT_FIRST) < 0;
    }
    return StatusProto.fromStatusAndTrailers(status, trailers).getDetailsList().stream()
        .anyMatch(detail -> detail.is(RetryInfo.class));
  }

  /** gRPC's pauses between dials grow to two minutes, and would outlast the retries. */
  void redialAfterLongOutage(Duration waited) {
    if (waited.compareTo(LONG_OUTAGE) > 0) {
      transport.resetConnectBackoff();
    }
  }

  Status explain(Status status) {
    if (status.getCode() != Status.Code.UNAVAILABLE || transport.isShutdown()) {
      return status;
    }
    String reason = status.getDescription();
    if (status.getCause() != null) {
      reason += ": " + status.getCause().getMessage();
    }
    return status.withDescription("No tieline server is ready at " + address + ": " + reason);
  }
}
