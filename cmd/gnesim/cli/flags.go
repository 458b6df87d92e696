package cli

import (
	"errors"
	"fmt"
	"os"
	"runtime/pprof"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gnesim/gnesim/experiment"
	"github.com/gnesim/gnesim/internal/input"
)

// settings holds the --set flags.
type settings []string

// addTo also makes the command take one scenario file.
func (s *settings) addTo(command *cobra.Command) {
	command.Flags().StringArrayVar((*[]string)(s), "set", nil, "give a scenario key a YAML value, as `KEY=VALUE`; may be repeated")
	command.Args = one("a scenario FILE")
	command.ValidArgsFunction = cobra.FixedCompletions([]string{"yaml", "yml", "json"}, cobra.ShellCompDirectiveFilterFileExt)
}

// load reads a scenario and applies the settings.
func (s *settings) load(path string) (*experiment.Scenario, error) {
	scenario, err := experiment.Load(path)
	if err != nil {
		return nil, err
	}
	for _, setting := range *s {
		key, value, ok := strings.Cut(setting, "=")
		if !ok {
			return nil, input.Errorf("--set", "%q is not KEY=VALUE, as in delay.max=10", setting)
		}
		if err := scenario.Set(key, value); err != nil {
			return nil, err
		}
	}
	return scenario, nil
}

// one demands a single argument, and says what it is.
func one(what string) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("%s takes %s, and got %d arguments", command.Name(), what, len(args))
		}
		return nil
	}
}

func completeFolders(command *cobra.Command) {
	command.ValidArgsFunction = cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs)
}

func completeFlag(command *cobra.Command, flag string, values ...string) {
	// It fails only for a flag that does not exist.
	cobra.CheckErr(command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)))
}

func addEngineFlag(command *cobra.Command, engine *experiment.Engine, fallback experiment.Engine, choices ...string) {
	command.Flags().StringVar((*string)(engine), "engine", string(fallback), "what drives the players: "+strings.Join(choices, ", "))
	completeFlag(command, "engine", choices...)
}

func addFormatFlag(command *cobra.Command, formats *[]string) {
	command.Flags().StringSliceVar(formats, "format", []string{"svg"}, "store each chart in these `FORMATS`: svg, png, pdf")
	completeFlag(command, "format", "svg", "png", "pdf")
}

// addProfileFlag gives a command --cpuprofile. It must follow the setting of RunE.
func addProfileFlag(command *cobra.Command) {
	path := command.Flags().String("cpuprofile", "", "write a CPU profile for go tool pprof to a new `FILE`")
	run := command.RunE
	command.RunE = func(command *cobra.Command, args []string) error {
		if *path == "" {
			return run(command, args)
		}
		file, err := os.OpenFile(*path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err != nil {
			return input.Under("--cpuprofile", err)
		}
		if err = pprof.StartCPUProfile(file); err == nil {
			err = run(command, args)
			pprof.StopCPUProfile()
		}
		if err = errors.Join(err, file.Close()); experiment.IsBadInput(err) {
			// The file would get the corrected command refused.
			return errors.Join(err, os.Remove(*path))
		}
		return err
	}
}
