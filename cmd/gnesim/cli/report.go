package cli

import (
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/gnesim/gnesim/experiment"
)

func newReport() *cobra.Command {
	var formats []string
	command := &cobra.Command{
		Use:     "report DIR",
		Short:   "Draw the report of a stored run or sweep again",
		Example: `  gnesim report results --format pdf,png`,
		Args:    one("the DIR of a run or a sweep"),
		RunE: func(command *cobra.Command, args []string) error {
			if err := experiment.Report(args[0], formats); err != nil {
				return err
			}
			fmt.Fprintln(command.OutOrStdout(), printable(reportPath(args[0])))
			return nil
		},
	}
	completeFolders(command)
	addFormatFlag(command, &formats)
	return command
}

func reportPath(dir string) string { return filepath.Join(dir, "report.html") }

// pointToReport names a folder's report, unless it could not be written.
func pointToReport(stderr io.Writer, dir string) {
	if _, err := os.Stat(reportPath(dir)); err == nil {
		remark(stderr, "report", reportPath(dir))
	}
}
