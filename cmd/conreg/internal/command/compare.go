package command

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

func compareCommand() *cli.Command {
	return &cli.Command{
		Name:      "compare",
		Category:  namingGroup,
		Usage:     "tell how two structures are related",
		ArgsUsage: "A B",
		Description: describe("A and B are each an INPUT of one record, or an id; only ids need a registry. The answer is\n"+
			"what B is to A: the same, a conformer, some kind of stereoisomer, a tautomer, a salt, or different.",
			"conreg compare 'C[C@H](N)C(=O)O' 'C[C@@H](N)C(=O)O'",
			"conreg compare CCCC CCCC --torsion-a 1-2-3-4=60 --torsion-b 1-2-3-4=70",
			"conreg compare model.sdf CR-000016.2"),
		Flags: flags([]cli.Flag{
			&cli.StringSliceFlag{Name: "torsion-a", Usage: "give a bond of A its torsion, as `1-2-3-4=60`"},
			&cli.StringSliceFlag{Name: "torsion-b", Usage: "give a bond of B its torsion, as `1-2-3-4=60`"},
		}, registryFlags(), jsonFlags(), inputFlags()),
		Action: action(runCompare),
	}
}

func runCompare(s *session) error {
	args, err := s.arguments(2, 2)
	if err != nil {
		return err
	}
	var request registry.CompareRequest
	if request.A, err = s.operand(args[0], "torsion-a"); err != nil {
		return err
	}
	if request.B, err = s.operand(args[1], "torsion-b"); err != nil {
		return err
	}
	comparison, err := resultIf(s, request.A.ID != "" || request.B.ID != "", api.Compare, registry.Compare, request)
	if err != nil {
		return err
	}
	return printOne(s, comparison, s.printComparison)
}

func (s *session) operand(arg, torsionFlag string) (o registry.Operand, err error) {
	if o.Torsions, err = s.typedTorsions(torsionFlag); err != nil {
		return o, err
	}
	if registry.IsID(arg) {
		o.ID = arg
	} else {
		o.Input, err = s.input(arg)
	}
	return o, err
}

func (s *session) printComparison(c registry.Comparison) {
	verdict := map[registry.Relation]string{
		registry.RelationSame:               "the same compound",
		registry.RelationEnantiomer:         "enantiomers",
		registry.RelationDiastereomer:       "diastereomers",
		registry.RelationStereoisomer:       "stereoisomers; too little is specified to tell which kind",
		registry.RelationLessSpecified:      "B is a less specified form of A",
		registry.RelationMoreSpecified:      "B is a more specified form of A",
		registry.RelationMixture:            "B is a mixture of stereoisomers that contains A",
		registry.RelationComponent:          "A is a mixture of stereoisomers that contains B",
		registry.RelationOverlapping:        "one constitution, specified in ways that may have a stereoisomer in common",
		registry.RelationTautomer:           "tautomers",
		registry.RelationParent:             "B is the parent of A",
		registry.RelationSalt:               "B is a salt, solvate or charge state with the same parent as A",
		registry.RelationSaltOfStereoisomer: "their parents are stereochemical forms of one constitution",
		registry.RelationSaltOfTautomer:     "their parents are tautomers",
		registry.RelationDifferent:          "different compounds",
	}[c.Relation]
	if c.Relation == registry.RelationConformers {
		verdict = fmt.Sprintf("conformers sharing %s; torsions differ by up to %.1f degrees", counted(c.Shells, "shell"), c.Deviation)
	} else if c.Likeness != nil {
		verdict = fmt.Sprintf("the same conformation; torsions differ by up to %.1f degrees", c.Deviation)
	}
	s.linef("%s", verdict)
	s.screen.Table("", "name", "configuration", "conformation", "smiles")
	for i, side := range []registry.Identified{c.A, c.B} {
		label := string("AB"[i])
		_ = s.screen.Row(label, side.Name, side.Configuration, side.Conformation, side.SMILES)
		for _, warning := range side.Warnings {
			defer s.noticef("%s: note: %s", label, warning)
		}
	}
}
