package command

import (
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/registry"
)

func identifyCommand() *cli.Command {
	return &cli.Command{
		Name:      "identify",
		Category:  namingGroup,
		Usage:     "name structures, without a registry",
		ArgsUsage: "INPUT...",
		Description: describe("Prints each record's canonical SMILES and keys, and the shell code of its conformation\n"+
			"if it is a 3D model or its torsions are typed. Atoms count from 1 in input order.",
			"conreg identify 'C[C@H](N)C(=O)O' --cip",
			"conreg identify CCCCC --torsion 1-2-3-4=anti --torsion 2-3-4-5=gauche+ --explain",
			"conreg identify ligand.sdf --atoms 4-7",
			"conreg identify models.sdf.gz --json"),
		Flags: flags([]cli.Flag{
			&cli.StringFlag{Name: "atoms", Usage: "name only the fragment that the atoms in `LIST` make, such as 1,4-9"},
			switchFlag("cip", "add R/S, E/Z and M/P labels"),
			switchFlag("explain", "show the working: symmetry, stereo units and listed bonds"),
		}, typedFlags(), jsonFlags(), inputFlags()),
		Action: action(runIdentify),
	}
}

func runIdentify(s *session) error {
	inputs, torsions, err := s.typedInputs()
	if err != nil {
		return err
	}
	request := registry.IdentifyRequest{Inputs: inputs, Torsions: torsions, CIP: s.Bool("cip"), Explain: s.Bool("explain")}
	if request.Atoms, err = s.atomList("atoms"); err != nil {
		return err
	}
	v := view[registry.Identified]{
		columns: []string{"record", "name", "formula", "configuration", "conformation", "cip", "smiles"},
		cells: func(r registry.Identified) []string {
			return []string{strconv.Itoa(r.Record), r.Name, r.Formula, r.Configuration, r.Conformation, strings.Join(r.CIP, " "), r.SMILES}
		},
		origin: func(r registry.Identified) registry.Origin { return r.Origin },
		none:   noRecords,
	}
	if request.Explain || len(inputs) == 1 && inputs[0].Reader == nil {
		v.block = s.printIdentified
	}
	return printRows(s, registry.Identify(s.ctx, request), v)
}

func (s *session) printIdentified(r registry.Identified) {
	if s.screen.Table(); r.Record > 1 {
		s.linef("")
		s.field("record", strconv.Itoa(r.Record))
	}
	s.field("name", r.Name)
	s.field("smiles", r.SMILES)
	s.field("formula", r.Formula)
	s.printKeys(r.Keys, r.Normalisations)
	s.field("conformation", r.Conformation)
	s.field("cip", strings.Join(r.CIP, " "))
	if r.Explanation != nil {
		s.printExplanation(r.Explanation)
	}
}

func (s *session) printExplanation(x *registry.Explanation) {
	s.section("Constitution")
	s.field("group order", x.GroupOrder)
	s.field("canonical order", numberList(x.Numbering, " "))
	var sets []string
	for _, atoms := range x.Equivalent {
		sets = append(sets, numberList(atoms, "="))
	}
	s.field("equivalent atoms", strings.Join(sets, "  "))
	if len(x.Units) > 0 {
		s.section("Stereo units", "atoms", "kind", "role", "parity", "in the configuration")
	}
	for _, u := range x.Units {
		kept := "no"
		if u.Kept {
			kept = "yes"
		}
		if u.Group != "" {
			kept += ", in an " + strings.ToUpper(u.Group) + " group"
		}
		_ = s.screen.Row(numberList(u.Atoms, "="), u.Kind, u.Role, u.Parity, kept)
	}
	s.printBonds(x.Bonds)
}
