package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gnesim/gnesim/actors/remote"
	"github.com/gnesim/gnesim/experiment"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/metrics"
)

func newWorker() *cobra.Command {
	var port remote.Port
	var metricsAddress string
	command := &cobra.Command{
		Use:   "worker --listen HOST:PORT",
		Short: "Serve runs and sweeps that name this process in --workers",
		Long: `worker hosts players for run --workers, and whole runs for sweep --workers, until
Ctrl-C. It needs no files but its certificates, and prints its address once it is
ready. Off loopback it needs mutual TLS, or --insecure.`,
		Example: `  gnesim worker --listen 127.0.0.1:7001 &
  gnesim worker --listen 127.0.0.1:7002 &
  gnesim run game.yaml --workers 127.0.0.1:7001,127.0.0.1:7002

  gnesim worker --listen 0.0.0.0:7000 --tls-cert node1.crt --tls-key node1.key --tls-ca ca.crt`,
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              func(command *cobra.Command, _ []string) error { return serveWorker(command, port, metricsAddress) },
	}
	flags := command.Flags()
	flags.StringVar(&port.Listen, "listen", "", "serve at `HOST:PORT`; no host means loopback, and port 0 any free port")
	flags.StringVar(&port.Advertise, "advertise", "", "the `HOST:PORT` at which other workers reach this one (default: as in --workers)")
	flags.BoolVar(&port.Insecure, "insecure", false, "serve off loopback without TLS, to anybody who can reach the port")
	flags.StringVar(&metricsAddress, "metrics", "", "serve this worker's own /metrics at `HOST:PORT`")
	addTLSFlags(command, &port.TLS)
	cobra.CheckErr(command.MarkFlagRequired("listen"))
	addProfileFlag(command)
	return command
}

func serveWorker(command *cobra.Command, port remote.Port, metricsAddress string) (err error) {
	options := experiment.WorkerOptions{Port: port, Log: command.ErrOrStderr()}
	if metricsAddress != "" {
		if options.Metrics, err = metrics.Listen(metricsAddress); err != nil {
			return input.Under("--metrics", err)
		}
		defer func() { err = errors.Join(err, options.Metrics.Close()) }()
	}
	worker, err := experiment.StartWorker(options)
	if err != nil {
		return err
	}
	defer worker.Close()
	fmt.Fprintln(command.OutOrStdout(), "worker listening on", worker.Address())
	if options.Metrics != nil {
		fmt.Fprintf(command.OutOrStdout(), "series at %s/metrics\n", options.Metrics.URL())
	}
	<-command.Context().Done()
	return nil
}

// addWorkerFlags gives a command --workers, and the flags for reaching them.
func addWorkerFlags(command *cobra.Command, workers *experiment.Workers) {
	command.Flags().Var((*addressList)(&workers.Addresses), "workers", "spread the work over the gnesim workers at `HOST:PORT,...`")
	addTLSFlags(command, &workers.TLS)
}

func addTLSFlags(command *cobra.Command, files *remote.TLS) {
	flags := command.Flags()
	flags.StringVar(&files.Cert, "tls-cert", "", "for mutual TLS with workers, this process's certificate `FILE`")
	flags.StringVar(&files.Key, "tls-key", "", "the key `FILE` of that certificate")
	flags.StringVar(&files.CA, "tls-ca", "", "the certificate `FILE` of the authority that signs the cluster's certificates")
}

// addressList is a flag that keeps an empty value, so that an unset variable in a
// script is an error and not a local run.
type addressList []string

func (l *addressList) String() string { return strings.Join(*l, ",") }
func (l *addressList) Type() string   { return "addresses" }

func (l *addressList) Set(text string) error {
	*l = append(*l, strings.Split(text, ",")...)
	return nil
}
