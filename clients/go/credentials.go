package tieline

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"os"
	"strings"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
)

// securityOf reads every file once, so that a wrong path fails before the first call.
func securityOf(options Options) ([]grpc.DialOption, error) {
	transport, err := transportOf(options)
	if err != nil {
		return nil, err
	}
	security := []grpc.DialOption{grpc.WithTransportCredentials(transport)}
	if token := tokenFile(options.TokenFile); token != "" {
		if _, err := token.read(); err != nil {
			return nil, err
		}
		security = append(security, grpc.WithPerRPCCredentials(token))
	}
	return security, nil
}

func transportOf(options Options) (credentials.TransportCredentials, error) {
	if (options.Cert == "") != (options.Key == "") {
		return nil, errors.New("a client certificate needs both its Cert and its Key")
	}
	if options.CA == "" && options.Cert == "" {
		return insecure.NewCredentials(), nil
	}
	config := &tls.Config{ServerName: options.ServerName}
	if options.CA != "" {
		authorities, err := os.ReadFile(options.CA)
		if err != nil {
			return nil, err
		}
		config.RootCAs = x509.NewCertPool()
		if !config.RootCAs.AppendCertsFromPEM(authorities) {
			return nil, fmt.Errorf("%s: expected certificates in PEM", options.CA)
		}
	}
	if options.Cert != "" {
		identity, err := tls.LoadX509KeyPair(options.Cert, options.Key)
		if err != nil {
			return nil, fmt.Errorf("%s and %s: %w", options.Cert, options.Key, err)
		}
		config.Certificates = []tls.Certificate{identity}
	}
	return credentials.NewTLS(config), nil
}

// A tokenFile is the path of a bearer token.
type tokenFile string

func (path tokenFile) read() (string, error) {
	text, err := os.ReadFile(string(path))
	if err != nil {
		return "", err
	}
	words := strings.Fields(strings.TrimPrefix(string(text), "\ufeff"))
	if len(words) == 0 || strings.ContainsFunc(words[0], func(r rune) bool { return r < '!' || r > '~' }) {
		return "", fmt.Errorf("%s: expected a token in ASCII on the first line", path)
	}
	return words[0], nil
}

func (path tokenFile) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	token, err := path.read()
	if err != nil {
		return nil, err
	}
	return map[string]string{"authorization": "Bearer " + token}, nil
}

// RequireTransportSecurity is false because a service mesh or a Unix socket may stand in for TLS.
func (tokenFile) RequireTransportSecurity() bool { return false }
