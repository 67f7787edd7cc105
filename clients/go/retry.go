package tieline

import (
	"cmp"
	"context"
	"math/rand/v2"
	"sync/atomic"
	"time"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/connectivity"
	"google.golang.org/grpc/status"
)

const (
	defaultRetryFor = 2 * time.Minute
	firstPause      = 20 * time.Millisecond
	longestPause    = 2 * time.Second
	// Until a server has answered once, the address is more likely wrong than its server lost.
	patienceAtFirst = time.Second
)

// A retrier repeats calls whose server is lost or busy. gRPC's own retries go by the code alone,
// which can't tell a busy server from an oversized message.
type retrier struct {
	retryFor time.Duration
	reached  atomic.Bool
}

func newRetrier(retryFor time.Duration) *retrier {
	return &retrier{retryFor: cmp.Or(retryFor, defaultRetryFor)}
}

func (r *retrier) intercept(ctx context.Context, method string, request, response any,
	channel *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
	var waited time.Duration
	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		err := invoke(ctx, method, request, response, channel, options...)
		if code := status.Code(err); !isLost(code) && code != codes.DeadlineExceeded {
			r.reached.Store(true)
		}
		if err == nil {
			return nil
		}
		deadline, bounded := ctx.Deadline()
		outOfTime := bounded && time.Until(deadline) < pause
		if waited >= r.patience(err) || outOfTime || channel.GetState() == connectivity.Shutdown {
			return explain(err, channel.Target())
		}
		// The jitter keeps a simulator's many ranks from returning all at once.
		jittered := pause/2 + rand.N(pause/2)
		select {
		case <-time.After(jittered):
			waited += jittered
		case <-ctx.Done():
			return status.FromContextError(ctx.Err()).Err()
		}
	}
}

// patience is for how long in all it is worth pausing between attempts.
func (r *retrier) patience(err error) time.Duration {
	failure := status.Convert(err)
	if isLost(failure.Code()) {
		if r.reached.Load() {
			return r.retryFor
		}
		return min(r.retryFor, patienceAtFirst)
	}
	for _, detail := range failure.Details() {
		if _, busy := detail.(*errdetails.RetryInfo); busy {
			return r.retryFor
		}
	}
	return 0
}

// isLost includes Canceled because a server that is going away cancels its calls.
func isLost(code codes.Code) bool {
	return code == codes.Unavailable || code == codes.Canceled
}

func explain(err error, address string) error {
	if failure := status.Convert(err); failure.Code() == codes.Unavailable {
		return status.Errorf(codes.Unavailable, "No tieline server is ready at %s: %s", address, failure.Message())
	}
	return err
}
