// Package wire holds the protocol between gnesim processes.
//
// To regenerate wire.pb.go, install protoc (Debian: protobuf-compiler) and, from
// within this module so that it gets the version in go.mod, the Go plug-in:
//
//	go install google.golang.org/protobuf/cmd/protoc-gen-go
//	go generate ./actors/remote/internal/wire
package wire

//go:generate protoc --go_out=. --go_opt=paths=source_relative wire.proto

// Protocol is the version of the messages and of their meaning, which includes
// the schedule that a seed gives and the layout of posts.
const Protocol = 2

// The methods of the Worker service.
const (
	Greet = "/gnesim.Worker/Greet"
	Host  = "/gnesim.Worker/Host"
	Do    = "/gnesim.Worker/Do"
)

// fullBytes is the size at which a message takes no further post or report.
const fullBytes = 1 << 20
