package command

import (
	"fmt"
	"io"
	"os"
	"regexp"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/registry"
)

// maxPeakText is read of a file of peaks: more than the registry takes, so that it can say so.
const maxPeakText = 2 << 20

func peakNucleusFlag() cli.Flag {
	return &cli.StringFlag{Name: "nucleus", Usage: "the `NUCLEUS` of bare shifts, or the one to take from a paper's text", DefaultText: "by content"}
}

// peakList resolves PEAKS: standard input, a file, or else the text itself.
func (s *session) peakList(arg string) (registry.PeakList, error) {
	list := registry.PeakList{Peaks: arg, Nucleus: s.String("nucleus")}
	if info, err := os.Stat(arg); arg != "-" && (err != nil || info.IsDir()) && !regexp.MustCompile(`^\S*\.[A-Za-z]{2,4}$`).MatchString(arg) {
		if regexp.MustCompile(`^\d+,\d\d?([,;]?\s+\d+,\d\d?)+$`).MatchString(arg) {
			return list, usagef("write the decimals of shifts with a point, as in 171.0 60.4")
		}
		return list, nil
	}
	in, err := s.stream(arg)
	if err != nil {
		return list, err
	}
	text, err := io.ReadAll(io.LimitReader(in.Reader, maxPeakText))
	if list.Peaks = string(text); err != nil {
		return list, fmt.Errorf("%s: %w", in.Name, err)
	}
	return list, nil
}
