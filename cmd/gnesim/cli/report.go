package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gnesim/gnesim/experiment"
	"github.com/gnesim/gnesim/internal/input"
	"github.com/gnesim/gnesim/metrics"
)

type reportFlags struct {
	options       metrics.ReportOptions
	labels, lines []string
}

func newReport() *cobra.Command {
	var f reportFlags
	command := &cobra.Command{
		Use:   "report DIR",
		Short: "Draw the report of a stored run or sweep again, in the size and words of your paper",
		Example: `  gnesim report results --format pdf,png
  gnesim report results --format pdf --width 8.5cm --font-size 8 --lines player=1,2
  gnesim report delays --label 'delay.max=Delay bound K' --lines delay.max=0,20`,
		Args: one("the DIR of a run or a sweep"),
		RunE: func(command *cobra.Command, args []string) error { return f.run(command, args[0]) },
	}
	completeFolders(command)
	addFormatFlag(command, &f.options.Formats)
	flags := command.Flags()
	flags.Var(&length{points: &f.options.Width}, "width", "make each chart this wide, as in 8.5cm, 85mm, 3.5in or 252pt (default 4.8in)")
	flags.Var(&length{points: &f.options.Height}, "height", "make each chart this high, without its legend (default: 65% of the width)")
	flags.Var(&length{points: &f.options.FontSize, defaultUnit: "pt"}, "font-size", "set the text in this size (default 9pt)")
	flags.StringArrayVar(&f.options.Fonts, "font", nil, "set the text in the TrueType or OpenType font in `FILE`; may be repeated")
	flags.StringArrayVar(&f.labels, "label", nil, "replace the label of an axis, a line or a case, as `OLD=NEW`; may be repeated")
	flags.StringArrayVar(&f.lines, "lines", nil, "draw only the lines with these values, as `KEY=V1,V2,...` or V1,V2,...; may be repeated")
	return command
}

func (f *reportFlags) run(command *cobra.Command, dir string) (err error) {
	if f.options.Labels, err = parseLabels(f.labels); err != nil {
		return input.Under("--label", err)
	}
	if f.options.Lines, err = parseLines(f.lines); err != nil {
		return input.Under("--lines", err)
	}
	warnings, err := experiment.ReportWith(dir, f.options)
	for _, warning := range warnings {
		remark(command.ErrOrStderr(), "warning", warning)
	}
	if err == nil {
		fmt.Fprintln(command.OutOrStdout(), printable(reportPath(dir)))
	}
	return err
}

// tightEquals finds the first equals sign that is no part of a label such as "delay bound = 5" or "x <= 1".
var tightEquals = regexp.MustCompile(`^(.*?[^\s<>=])=([^=].*)?$`)

func parseLabels(flags []string) (map[string]string, error) {
	labels := map[string]string{}
	for _, flag := range flags {
		old, text, found := strings.Cut(flag, "=")
		if match := tightEquals.FindStringSubmatch(flag); match != nil {
			old, text = match[1], match[2]
		}
		if !found {
			return nil, fmt.Errorf("%q is not OLD=NEW, as in 'activations=Iteration k'", flag)
		}
		labels[strings.TrimSpace(old)] = strings.TrimSpace(text)
	}
	return labels, nil
}

// parseLines repeats a flag's key before each of its values.
func parseLines(flags []string) ([]string, error) {
	var lines []string
	for _, flag := range flags {
		key, list := "", flag
		if before, after, found := strings.Cut(flag, "="); found {
			key, list = strings.TrimSpace(before)+"=", after
		}
		values, err := splitValues(list)
		if err != nil {
			return nil, fmt.Errorf("%q: %w", flag, err)
		}
		for _, value := range values {
			if last := len(value) - 1; last > 0 && strings.ContainsAny(value[:1], `"'`) && value[last] == value[0] {
				value = value[1:last]
			}
			lines = append(lines, key+value)
		}
	}
	return lines, nil
}

// length is a flag that takes a number with a unit.
type length struct {
	points *float64
	// defaultUnit is empty if the unit must be given.
	defaultUnit string
}

var pointsPer = map[string]float64{"pt": 1, "in": 72, "cm": 72 / 2.54, "mm": 72 / 25.4}

func (l *length) String() string { return "" }
func (l *length) Type() string   { return "LENGTH" }

func (l *length) Set(text string) error {
	number, unit := strings.TrimSpace(text), l.defaultUnit
	if cut := len(number) - 2; cut > 0 && pointsPer[number[cut:]] > 0 {
		number, unit = strings.TrimSpace(number[:cut]), number[cut:]
	}
	value, err := strconv.ParseFloat(number, 64)
	if err != nil || unit == "" || !(value > 0) {
		return errors.New("give a positive number with its unit, as in 8.5cm, 85mm, 3.5in or 9pt")
	}
	*l.points = value * pointsPer[unit]
	return nil
}

func reportPath(dir string) string { return filepath.Join(dir, "report.html") }

// pointToReport names a folder's report, unless it could not be written.
func pointToReport(stderr io.Writer, dir string) {
	if _, err := os.Stat(reportPath(dir)); err == nil {
		remark(stderr, "report", reportPath(dir))
	}
}
