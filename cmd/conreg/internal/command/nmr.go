package command

import (
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/registry"
)

func nmrCommand() *cli.Command {
	return &cli.Command{
		Name:      "nmr",
		Category:  findingGroup,
		Usage:     "store, predict and search NMR spectra",
		UsageText: "conreg nmr COMMAND [options] [arguments]",
		Description: describe("Works with the assigned spectra that came with registered SD records, or were added\n"+
			"since. Atoms count from 1: as in the input, or for a registered compound as in its\n"+
			"SMILES.",
			"conreg register nmrshiftdb2withsignals.sd", "conreg nmr train", "conreg nmr predict 'CCOC(C)=O'"),
		Subcommands: []*cli.Command{
			nmrAddCommand(), nmrTrainCommand(), nmrPredictCommand(), nmrSearchCommand(),
			nmrVerifyCommand(), nmrAuditCommand(), nmrCodesCommand(), nmrCouplingsCommand(),
		},
	}
}

func nucleiFlag(byDefault string) cli.Flag {
	return &cli.StringSliceFlag{Name: "nucleus", Usage: "the `NUCLEI`, such as 1H or 13C,19F; may be repeated", DefaultText: byDefault}
}

func (s *session) nuclei() []string {
	return strings.FieldsFunc(strings.Join(s.StringSlice("nucleus"), ","), func(c rune) bool { return c == ',' })
}

func codePartFlags() []cli.Flag {
	return []cli.Flag{
		switchFlag("no-configuration", "ignore the configuration part of shell codes"),
		switchFlag("no-conformation", "ignore the conformation part of shell codes"),
	}
}

func (s *session) codeParts() registry.CodeParts {
	return registry.CodeParts{NoConfiguration: s.Bool("no-configuration"), NoConformation: s.Bool("no-conformation")}
}

func shiftSourceFlags() []cli.Flag {
	return flags([]cli.Flag{switchFlag("lookup-only", "use shell lookup alone, without the model")}, codePartFlags(), filterFlags())
}

func (s *session) shiftSources() registry.ShiftSources {
	return registry.ShiftSources{Filter: s.filter(), CodeParts: s.codeParts(), LookupOnly: s.Bool("lookup-only")}
}

// ppm writes a shift with the decimals that are usual for its nucleus.
func ppm(nucleus string, shift float64) string {
	if strings.TrimLeft(nucleus, "0123456789") == "H" {
		return strconv.FormatFloat(shift, 'f', 2, 64)
	}
	return strconv.FormatFloat(shift, 'f', 1, 64)
}

func siteList(sites []registry.Site) string {
	names := make([]string, len(sites))
	for i, site := range sites {
		names[i] = site.Label()
	}
	return strings.Join(names, " ")
}

// whose names the structure of a row, for people.
func whose(o registry.Origin, id string) string {
	if o.Record == 0 {
		return id
	}
	return strconv.Itoa(o.Record)
}
