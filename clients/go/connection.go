// Package tieline connects to tieline servers. The messages are in package tielinev1.
package tieline

import (
	"math"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/keepalive"

	"tieline.invalid/tieline/tielinev1"
)

// Options are the settings of a connection. The zero value is plain text, with no token.
type Options struct {
	// CA is a PEM file of the authorities that sign the server's certificate.
	// With CA or Cert, the connection uses TLS.
	CA string
	// Cert and Key are the PEM files of the client's certificate, for mutual TLS.
	Cert, Key string
	// ServerName is the name in the server's certificate, if it is not the address's.
	ServerName string
	// TokenFile holds a bearer token. It is read for each call, so it can be rotated.
	TokenFile string
	// RetryFor is how long a call is tried again while its server is lost or busy.
	// Zero selects two minutes, and a negative value turns retries off.
	RetryFor time.Duration
}

// A Connection has a method for each RPC, and is safe to share between goroutines.
// A call's context bounds it together with its retries.
type Connection struct {
	tielinev1.PhaseEquilibriumServiceClient
	channel *grpc.ClientConn
}

// Connect prepares a connection to address, "host:port" or "unix:path". It dials at the first
// call, and gives calls in turn to all the addresses of a host name.
func Connect(address string, options Options) (*Connection, error) {
	security, err := securityOf(options)
	if err != nil {
		return nil, err
	}
	reconnect := backoff.DefaultConfig
	reconnect.MaxDelay = 5 * time.Second
	channel, err := grpc.NewClient(address, append(security,
		grpc.WithDisableServiceConfig(),
		grpc.WithDefaultServiceConfig(`{"loadBalancingConfig": [{"round_robin": {}}]}`),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(math.MaxInt32)),
		grpc.WithConnectParams(grpc.ConnectParams{Backoff: reconnect, MinConnectTimeout: 20 * time.Second}),
		// Pings find a peer that vanished in the middle of a call, as when its node is lost.
		grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: 20 * time.Second, Timeout: 20 * time.Second}),
		grpc.WithUnaryInterceptor(newRetrier(options.RetryFor).intercept),
	)...)
	if err != nil {
		return nil, err
	}
	return &Connection{tielinev1.NewPhaseEquilibriumServiceClient(channel), channel}, nil
}

// Close ends the connection, and any calls in progress.
func (c *Connection) Close() error {
	return c.channel.Close()
}
