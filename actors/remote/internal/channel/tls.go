package channel

import (
	"crypto/tls"
	"crypto/x509"
	"io"
	"os"

	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/gnesim/gnesim/internal/input"
)

// Security returns mutual TLS from three PEM files, or plain text if none is
// named. It serves both ends of a connection.
func Security(certFile, keyFile, caFile string) (credentials.TransportCredentials, error) {
	if certFile == "" && keyFile == "" && caFile == "" {
		return insecure.NewCredentials(), nil
	}
	cert, err := readPEM("--tls-cert", certFile)
	if err != nil {
		return nil, err
	}
	key, err := readPEM("--tls-key", keyFile)
	if err != nil {
		return nil, err
	}
	ca, err := readPEM("--tls-ca", caFile)
	if err != nil {
		return nil, err
	}
	pair, err := tls.X509KeyPair(cert, key)
	if err != nil {
		return nil, input.Errorf("--tls-cert", "%s and %s are not a certificate and its key: %w", certFile, keyFile, err)
	}
	trusted := x509.NewCertPool()
	if !trusted.AppendCertsFromPEM(ca) {
		return nil, input.Errorf("--tls-ca", "%s holds no certificate in PEM form", caFile)
	}
	return credentials.NewTLS(&tls.Config{
		MinVersion: tls.VersionTLS13, Certificates: []tls.Certificate{pair},
		RootCAs: trusted, ClientCAs: trusted, ClientAuth: tls.RequireAndVerifyClientCert,
	}), nil
}

func readPEM(flag, path string) ([]byte, error) {
	const largest = 4 << 20
	if path == "" {
		return nil, input.Errorf(flag, "is missing: mutual TLS needs --tls-cert, --tls-key and --tls-ca")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, input.Under(flag, err)
	}
	defer file.Close() //nolint:errcheck // It is only read.
	text, err := io.ReadAll(io.LimitReader(file, largest))
	return text, input.Under(flag, err)
}
