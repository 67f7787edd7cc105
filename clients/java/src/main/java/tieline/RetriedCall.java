package tieline;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.grpc.ClientCall;
import io.grpc.Context;
import io.grpc.Deadline;
import io.grpc.Metadata;
import io.grpc.Status;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Supplier;

/** A unary call that keeps its request for further attempts. Its caller hears only of the last. */
final class RetriedCall<Q, R> extends ClientCall<Q, R> {
  private static final long FIRST_PAUSE_MS = 20;
  private static final long LONGEST_PAUSE_MS = 2000;

  private final Retrier retrier;
  private final Supplier<ClientCall<Q, R>> newAttempt;
  private final Deadline deadline;
  private final Context context = Context.current();

  private Listener<R> caller;
  private Metadata headers;
  private Q request;
  private ClientCall<Q, R> attempt;
  private volatile Status cancellation;
  private long pauseMs = FIRST_PAUSE_MS;
  private Duration waited = Duration.ZERO;

  RetriedCall(Retrier retrier, Supplier<ClientCall<Q, R>> newAttempt, Deadline deadline) {
    this.retrier = retrier;
    this.newAttempt = newAttempt;
    this.deadline = deadline != null ? deadline : context.getDeadline();
  }

  @Override
  public void start(Listener<R> caller, Metadata headers) {
    this.caller = caller;
    this.headers = headers;
  }

  /** Each attempt asks for the one response by itself. */
  @Override
  public void request(int responses) {}

  @Override
  public void sendMessage(Q request) {
    this.request = request;
  }

  @Override
  public void halfClose() {
    context.run(this::startAttempt);
  }

  @Override
  public synchronized void cancel(String message, Throwable cause) {
    cancellation = Status.CANCELLED.withDescription(message).withCause(cause);
    if (attempt != null) {
      attempt.cancel(message, cause);
    }
  }

  private synchronized void startAttempt() {
    Metadata copy = new Metadata();
    copy.merge(headers);
    attempt = newAttempt.get();
    attempt.start(new AttemptListener(), copy);
    if (cancellation != null) {
      // Cancelled during a pause. Ending an attempt tells the caller so on the caller's executor.
      attempt.cancel(cancellation.getDescription(), cancellation.getCause());
      return;
    }
    attempt.request(1);
    attempt.sendMessage(request);
    attempt.halfClose();
  }

  private synchronized boolean scheduleRetry(Status status, Metadata trailers) {
    boolean outOfTime = deadline != null && deadline.timeRemaining(MILLISECONDS) < pauseMs;
    boolean cancelled = cancellation != null || context.isCancelled();
    if (!retrier.shouldRetry(status, trailers, waited) || outOfTime || cancelled) {
      return false;
    }
    retrier.redialAfterLongOutage(waited);
    // The jitter keeps a simulator's many ranks from returning all at once.
    long jitteredMs = ThreadLocalRandom.current().nextLong(pauseMs / 2, pauseMs);
    waited = waited.plusMillis(jitteredMs);
    pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS);
    CompletableFuture.delayedExecutor(jitteredMs, MILLISECONDS)
        .execute(context.wrap(this::startAttempt));
    return true;
  }

  private final class AttemptListener extends Listener<R> {
    private Metadata responseHeaders;
    private R response;

    @Override
    public void onHeaders(Metadata responseHeaders) {
      this.responseHeaders = responseHeaders;
    }

    @Override
    public void onMessage(R response) {
      this.response = response;
    }

    @Override
    public void onClose(Status status, Metadata trailers) {
      if (scheduleRetry(status, trailers)) {
        return;
      }
      if (cancellation != null) {
        // The attempt may have failed by itself before it heard of the cancellation.
        caller.onClose(cancellation, new Metadata());
        return;
      }
      if (responseHeaders != null) {
        caller.onHeaders(responseHeaders);
      }
      if (response != null) {
        caller.onMessage(response);
      }
      caller.onClose(retrier.explain(status), trailers);
    }
  }
}
