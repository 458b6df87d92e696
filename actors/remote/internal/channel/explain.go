package channel

import (
	"fmt"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// ExplainDial says in plain words why a first call failed. gRPC keeps only the
// text of the cause, so that is what there is to go by.
func ExplainDial(err error) string {
	s := status.Convert(err)
	text := strings.TrimSuffix(s.Message(), `"`)
	has := func(part string) bool { return strings.Contains(text, part) }
	after := func(part string) string { return text[strings.LastIndex(text, part)+len(part):] }
	switch {
	case s.Code() == codes.FailedPrecondition || s.Code() == codes.NotFound:
		return s.Message()
	case s.Code() == codes.DeadlineExceeded || has("timeout") || has("deadline exceeded") || has("use of closed"):
		return fmt.Sprintf("no answer within %v", Patience)
	case has("Error while dialing: "):
		return after(": ")
	case has("x509: "):
		text, _, _ = strings.Cut(text, " (possibly because")
		return "its certificate is not accepted: " + after("x509: ")
	case has("remote error: tls: "):
		return "it does not accept the certificate shown to it: " + after("tls: ")
	case has("does not look like a TLS handshake"):
		return "it does not use TLS, or is not a gnesim worker"
	case has("EOF") || has("reset") || has("broken pipe") || has("closed"):
		return "it hung up: it wants another certificate (--tls-cert, --tls-key, --tls-ca), or is not a gnesim worker"
	default:
		return "it is not a gnesim worker"
	}
}

// ExplainBreak says why a connection that worked has ended.
func ExplainBreak(err error) string {
	s := status.Convert(err)
	switch {
	case s.Code() == codes.DeadlineExceeded || strings.Contains(s.Message(), "keepalive") || strings.Contains(s.Message(), "timed out"):
		return "it has stopped answering"
	case s.Code() == codes.Unavailable || s.Code() == codes.Canceled || s.Message() == "EOF":
		return "the connection was closed"
	default:
		return s.Message()
	}
}
