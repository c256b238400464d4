package command

import (
	"cmp"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/registry"
)

func nmrCommand() *cli.Command {
	return &cli.Command{
		Name:     "nmr",
		Category: findingGroup,
		Usage:    "store, predict and search NMR spectra",
		Description: describe("Works with the assigned spectra that came with registered SD records, or were added since. "+
			"Atoms count from 1: as in the input, or for a registered compound as in its SMILES.",
			"conreg register nmrshiftdb2withsignals.sd", "conreg nmr train", "conreg nmr predict 'CCOC(C)=O'"),
		Subcommands: []*cli.Command{
			nmrAddCommand(), nmrTrainCommand(), nmrPredictCommand(), nmrSearchCommand(),
			nmrVerifyCommand(), nmrAuditCommand(), nmrCodesCommand(), nmrCouplingsCommand(),
		},
	}
}

func nmrSwitch(name, usage string) cli.Flag {
	return &cli.BoolFlag{Name: name, Usage: usage, DisableDefaultText: true}
}

func nucleiFlag(byDefault string) cli.Flag {
	return &cli.StringFlag{Name: "nucleus", Usage: "the `NUCLEI`, such as 1H or 13C,19F", DefaultText: byDefault}
}

func (s *session) nuclei() []string {
	return strings.FieldsFunc(s.String("nucleus"), func(c rune) bool { return c == ',' })
}

func codePartFlags() []cli.Flag {
	return []cli.Flag{
		nmrSwitch("no-configuration", "ignore the configuration part of shell codes"),
		nmrSwitch("no-conformation", "ignore the conformation part of shell codes"),
	}
}

func (s *session) codeParts() registry.CodeParts {
	return registry.CodeParts{NoConfiguration: s.Bool("no-configuration"), NoConformation: s.Bool("no-conformation")}
}

func shiftSourceFlags() []cli.Flag {
	return flags([]cli.Flag{nmrSwitch("lookup", "use shell lookup alone, without the model")}, codePartFlags(), filterFlags())
}

func (s *session) shiftSources() registry.ShiftSources {
	return registry.ShiftSources{Filter: s.filter(), CodeParts: s.codeParts(), LookupOnly: s.Bool("lookup")}
}

// nmrSubjects takes the arguments as ids or INPUT.
func (s *session) nmrSubjects() (subjects registry.Subjects, err error) {
	args, err := s.arguments(1, -1)
	for _, arg := range args {
		if registry.IsID(arg) {
			subjects.IDs = append(subjects.IDs, arg)
			continue
		}
		in, err := s.input(arg)
		if err != nil {
			return subjects, err
		}
		subjects.Inputs = append(subjects.Inputs, in)
	}
	return subjects, err
}

// ppm writes a shift with the decimals that are usual for its nucleus.
func ppm(nucleus string, shift float64) string {
	if strings.TrimLeft(nucleus, "0123456789") == "H" {
		return strconv.FormatFloat(shift, 'f', 2, 64)
	}
	return strconv.FormatFloat(shift, 'f', 1, 64)
}

func optionalPPM(nucleus string, shift *float64) string {
	if shift == nil {
		return ""
	}
	return ppm(nucleus, *shift)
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

func nmrAddCommand() *cli.Command {
	return &cli.Command{
		Name:      "add",
		Usage:     "add assigned shifts to a compound from a CSV table",
		ArgsUsage: "ID TABLE",
		Description: describe("The table has a header with shift and atom, and if wanted nucleus, multiplicity, solvent, frequency, temperature "+
			"and calculated. An atom is 3, several are \"3 5\", the hydrogens on atom 3 are H3, and one of two is 3a or 3b. "+
			"Atoms count as in the compound's SMILES (`conreg draw ID --numbers`), or as in --structure.",
			"conreg nmr add CR-12 shifts.csv --solvent CDCl3", "conreg nmr add CR-12 shifts.csv --structure mine.mol --nucleus 1H"),
		Flags: flags([]cli.Flag{
			&cli.StringFlag{Name: "structure", Usage: "the compound as the table numbers it, as `INPUT`"},
			&cli.StringFlag{Name: "nucleus", Usage: "the `NUCLEUS` of rows that name none", DefaultText: "by the atom"},
			&cli.StringFlag{Name: "solvent", Usage: "the solvent's `NAME`"},
			&cli.Float64Flag{Name: "frequency", Usage: "the frequency in `MHZ`", DefaultText: "unknown"},
			&cli.Float64Flag{Name: "temperature", Usage: "the temperature in `KELVIN`", DefaultText: "unknown"},
			nmrSwitch("calculated", "the shifts were calculated, and are no evidence for predictions"),
			&cli.StringFlag{Name: "method", Usage: "they were calculated by `METHOD`"},
		}, userFlags(), registryFlags(), jsonFlags()),
		Action: action(runNMRAdd),
	}
}

func runNMRAdd(s *session) error {
	args, err := s.arguments(2, 2)
	if err != nil {
		return err
	}
	req := registry.AddSpectraRequest{ID: args[0], Name: args[1], Table: registry.Files(args[1])[0].Reader, Who: s.who()}
	req.Conditions = registry.Conditions{
		Nucleus: s.String("nucleus"), Solvent: s.String("solvent"), Frequency: s.Float64("frequency"),
		Temperature: s.Float64("temperature"), Calculated: s.Bool("calculated"), Method: s.String("method"),
	}
	if args[1] == "-" {
		req.Name, req.Table = "standard input", s.App.Reader
	}
	if s.IsSet("structure") {
		in, err := s.input(s.String("structure"))
		if err != nil {
			return err
		}
		req.Structure = &in
	}
	reg, err := s.open(registry.ReadWrite)
	if err != nil {
		return err
	}
	added, err := reg.AddSpectra(s.ctx, req)
	if err != nil {
		return err
	}
	err = printOne(s, added, func(added registry.AddedSpectra) {
		s.linef("%s  %s  %s", added.ID, added.Status, added.SMILES)
		s.printSpectra(added.Spectra)
		s.report(registry.Origin{Warnings: added.Warnings})
	})
	if err == nil && len(added.Warnings) > 0 {
		return errReported
	}
	return err
}

func (s *session) printSpectra(spectra []registry.Spectrum) {
	for _, spectrum := range spectra {
		title := spectrum.Nucleus + " NMR"
		if spectrum.Calculated {
			title += ", calculated (" + cmp.Or(spectrum.Method, "method unknown") + ")"
		}
		if spectrum.Solvent != "" {
			title += ", " + spectrum.Solvent
		}
		if spectrum.Frequency > 0 {
			title += fmt.Sprintf(", %v MHz", spectrum.Frequency)
		}
		if spectrum.Temperature > 0 {
			title += fmt.Sprintf(", %v K", spectrum.Temperature)
		}
		s.section(title, "ppm", "atoms", "multiplicity")
		for _, p := range spectrum.Peaks {
			_ = s.screen.Row(fmt.Sprint(p.Shift), cmp.Or(siteList(p.Sites), "?"), p.Multiplicity) // a failed write is reported at the end
		}
	}
}

func nmrTrainCommand() *cli.Command {
	return &cli.Command{
		Name:  "train",
		Usage: "fit a shift model to the registry's spectra",
		Description: describe("Trains on the measured, assigned shifts, and stores the model in the registry. Some compounds are held out, "+
			"to calibrate the uncertainties; the mean absolute errors shown, in ppm, are on those. The same seed gives the same model.",
			"conreg nmr train", "conreg nmr train --networks 4 --seed 2"),
		Flags: flags([]cli.Flag{
			&cli.Uint64Flag{Name: "seed", Usage: "the random `SEED`"},
			&cli.IntFlag{Name: "epochs", Usage: "go through the spectra `N` times", DefaultText: "by their number"},
			&cli.IntFlag{Name: "networks", Value: 2, Usage: "average `N` networks, trained one a core"},
			&cli.StringFlag{Name: "detail", Value: "geometry", Usage: "what the model sees: `LEVEL` is constitution, configuration or geometry"},
		}, filterFlags(), registryFlags(), jsonFlags()),
		Action: action(func(s *session) error {
			if _, err := s.arguments(0, 0); err != nil {
				return err
			}
			reg, err := s.open(registry.ReadWrite)
			if err != nil {
				return err
			}
			req := registry.TrainShiftsRequest{
				Filter: s.filter(), Seed: s.Uint64("seed"), Epochs: s.Int("epochs"), Networks: s.Int("networks"), Detail: s.String("detail"),
			}
			return printRows(s, reg.TrainShifts(s.ctx, req), view[registry.TrainedNucleus]{
				columns: []string{"nucleus", "shifts", "held out", "lookup", "model", "blend"},
				cells: func(n registry.TrainedNucleus) []string {
					return []string{n.Nucleus, grouped(n.Shifts), grouped(n.HeldOut), fmt.Sprint(n.LookupError), fmt.Sprint(n.ModelError), fmt.Sprint(n.BlendError)}
				},
			})
		}),
	}
}

func nmrPredictCommand() *cli.Command {
	return &cli.Command{
		Name:      "predict",
		Usage:     "predict chemical shifts",
		ArgsUsage: "INPUT|ID...",
		Description: describe("Gives every site a shift, an uncertainty that holds about two errors in three, and its evidence: how many shells "+
			"the nearest stored nuclei share with it, how many those are, and their compounds. A proton is listed under the atom that bears it; "+
			"a ? says that hydrogens a and b may be the other way round.",
			"conreg nmr predict 'CC(=O)Oc1ccccc1C(=O)O'", "conreg nmr predict menthol.mol --nucleus 1H --svg menthol.svg"),
		Flags: flags([]cli.Flag{
			nucleiFlag("13C"),
			&cli.StringFlag{Name: "svg", Usage: "also draw the first structure beside its spectrum in `FILE`; - prints only that"},
		}, shiftSourceFlags(), inputFlags(), registryFlags(), jsonFlags()),
		Action: action(runNMRPredict),
	}
}

func runNMRPredict(s *session) error {
	subjects, err := s.nmrSubjects()
	if err != nil {
		return err
	}
	reg, err := s.open(registry.ReadOnly)
	if err != nil {
		return err
	}
	file, picture := s.String("svg"), ""
	predicted := reg.PredictShifts(s.ctx, registry.PredictShiftsRequest{Subjects: subjects, ShiftSources: s.shiftSources(), Nuclei: s.nuclei(), SVG: file != ""})
	err = printRows(s, func(yield func(registry.PredictedSite, error) bool) {
		for row, err := range predicted {
			picture, row.SVG = cmp.Or(picture, row.SVG), ""
			if (file != "-" || err != nil || row.Error != "") && !yield(row, err) || file == "-" && picture != "" {
				return
			}
		}
	}, view[registry.PredictedSite]{
		columns: []string{"record", "name", "nucleus", "atom", "n", "shift", "±", "method", "shells", "references", "from"},
		cells:   predictedCells,
		origin:  func(row registry.PredictedSite) registry.Origin { return row.Origin },
	})
	if picture == "" {
		return err
	}
	return cmp.Or(s.writeTo(file, func(w io.Writer) error {
		_, err := io.WriteString(w, picture)
		return err
	}), err)
}

func predictedCells(row registry.PredictedSite) []string {
	cells := []string{whose(row.Origin, row.ID), row.Name}
	if row.Prediction == nil {
		return cells
	}
	const shown = 3
	atom, from := row.Label(), strings.Join(row.From[:min(shown, len(row.From))], " ")
	if row.Interchangeable {
		atom += "?"
	}
	if row.Compounds > shown {
		from += fmt.Sprintf(" +%d", row.Compounds-shown)
	}
	return append(cells, row.Nucleus, atom, strconv.Itoa(row.Count), ppm(row.Nucleus, row.Shift), ppm(row.Nucleus, row.Uncertainty),
		row.Method, strconv.Itoa(row.Shells), strconv.Itoa(row.References), from)
}

func nmrCodesCommand() *cli.Command {
	return &cli.Command{
		Name:      "codes",
		Usage:     "print atom-centred shell codes, and find the stored nuclei most like each",
		ArgsUsage: "INPUT|ID...",
		Description: describe("A code gives a nucleus's surroundings in up to five shells, with / between shells, + before configuration "+
			"and | before conformation. Equivalent sites have one class. Only ids and --nearest need a registry.",
			"conreg nmr codes 'C[C@@H](O)CC' --nucleus 1H", "conreg nmr codes model.sdf --nearest 3 --no-conformation"),
		Flags: flags([]cli.Flag{
			nucleiFlag("13C,1H"),
			&cli.IntFlag{Name: "shells", Value: 5, Usage: "print the first `N` shells"},
			&cli.IntFlag{Name: "nearest", Usage: "list the `N` stored nuclei that share the most shells with each site", DefaultText: "none"},
		}, codePartFlags(), filterFlags(), inputFlags(), registryFlags(), jsonFlags()),
		Action: action(runNMRCodes),
	}
}

func runNMRCodes(s *session) error {
	subjects, err := s.nmrSubjects()
	if err != nil {
		return err
	}
	req := registry.SiteCodesRequest{
		Subjects: subjects, CodeParts: s.codeParts(), Filter: s.filter(), Nuclei: s.nuclei(), Shells: s.Int("shells"), Nearest: s.Int("nearest"),
	}
	codes := registry.SiteCodes
	if len(subjects.IDs) > 0 || req.Nearest > 0 {
		reg, err := s.open(registry.ReadOnly)
		if err != nil {
			return err
		}
		codes = reg.SiteCodes
	}
	return printRows(s, codes(s.ctx, req), view[registry.SiteCode]{
		columns: []string{"record", "nucleus", "atom", "n", "class", "nearest (shells)", "code"},
		origin:  func(row registry.SiteCode) registry.Origin { return row.Origin },
		cells: func(row registry.SiteCode) []string {
			if row.Site == nil {
				return []string{whose(row.Origin, row.ID)}
			}
			var nearest []string
			for _, n := range row.Nearest {
				nearest = append(nearest, fmt.Sprintf("%s:%v %s (%d)", n.ID, n.Label(), ppm(row.Nucleus, n.Shift), n.Shells))
			}
			return []string{
				whose(row.Origin, row.ID), row.Nucleus, row.Label(), strconv.Itoa(row.Count), strconv.Itoa(row.Class), strings.Join(nearest, ", "), row.Code,
			}
		},
	})
}
