package command

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/cmd/conreg/internal/terminal"
	"github.com/conreg/conreg/registry"
)

func showCommand() *cli.Command {
	return &cli.Command{
		Name:      "show",
		Category:  findingGroup,
		Usage:     "print all that is known of a compound or conformer",
		ArgsUsage: "ID...",
		Description: describe("Prints keys, CIP labels, properties, relatives, conformers, and who submitted or changed\n"+
			"what and when. ID may also be a configuration key. Atoms are numbered as in the SMILES.\n"+
			"--limit cuts each list: the values of each property, and the events of each kind.",
			"conreg show CR-000001",
			"conreg show CR-000016.2 --text"),
		Flags: flags([]cli.Flag{
			switchFlag("text", "print each submission's original text too"),
		}, limitFlags(listLimit), registryFlags(), jsonFlags()),
		Action: action(runShow),
	}
}

func runShow(s *session) error {
	ids, err := s.arguments(1, -1)
	if err != nil {
		return err
	}
	printed := 0
	for _, id := range ids {
		compound, fault := resultOf(s, api.Show, registry.ShowRequest{ID: id, Limit: s.shown()})
		if errors.Is(fault, registry.ErrNotFound) { // the other ids are still shown
			err = errors.Join(err, fault, printOne(s, registry.Origin{Error: fault.Error()}, func(registry.Origin) {}))
			continue
		}
		if fault == nil {
			fault = printOne(s, compound, func(c registry.Compound) {
				if s.screen.Table(); printed > 0 {
					s.linef("")
				}
				s.printCompound(c)
			})
			s.noteOmitted(compound)
		}
		if printed++; fault != nil {
			return aboutID(fault, id)
		}
	}
	return err
}

func (s *session) printCompound(c registry.Compound) {
	s.printSummary(c.Summary)
	s.field("cip", strings.Join(c.CIP, " "))
	s.printKeys(c.Keys, nil)
	s.printProperties(c.Properties)
	if len(c.Relatives) > 0 {
		s.section("Relatives", "id", "relation", "name", "smiles")
	}
	for _, r := range c.Relatives {
		_ = s.screen.Row(r.ID, relativeNote(r), r.Name, r.SMILES)
	}
	if c.MoreRelatives {
		s.noticef("There are more relatives than these.")
	}
	if len(c.Conformers) > 0 {
		s.section("Conformers", "id", "name", "from", "conformation")
	}
	for _, conformer := range c.Conformers {
		from := "typed torsions"
		if conformer.Coordinates {
			from = "a model"
		}
		_ = s.screen.Row(conformer.ID, conformer.Name, from, conformer.Conformation)
		s.printBonds(conformer.Bonds)
	}
	s.printSpectra(c.Spectra)
	s.section("History", "when", "who", "what")
	for _, e := range c.History {
		_ = s.screen.Row(e.When.Local().Format("2006-01-02 15:04 MST"), e.Who, describeEvent(e))
		for _, note := range e.Notes {
			_ = s.screen.Row("", "", "  "+note)
		}
		if s.Bool("text") && e.Text != "" {
			_, _ = io.WriteString(s.screen, terminal.CleanLines(strings.TrimSuffix(e.Text, "\n"))+"\n")
		}
	}
}

func (s *session) noteOmitted(c registry.Compound) {
	for _, list := range []struct {
		of             string
		shown, omitted int
	}{
		{"synonyms", len(c.Synonyms), c.Omitted.Synonyms},
		{"properties", len(c.Properties), c.Omitted.Properties},
		{"conformers", len(c.Conformers), c.Omitted.Conformers},
		{"spectra", len(c.Spectra), c.Omitted.Spectra},
		{"events", len(c.History), c.Omitted.History},
	} {
		if list.omitted > 0 {
			s.sayCut(fmt.Sprintf(", leaving out %s of %s %s", grouped(list.omitted), grouped(list.shown+list.omitted), list.of))
		}
	}
}

func describeEvent(e registry.Event) string {
	words := []string{e.Action}
	add := func(format string, values ...string) {
		if value := strings.Join(values, ", "); value != "" {
			words = append(words, fmt.Sprintf(format, value))
		}
	}
	add(`"%s"`, e.Name)
	add("as %s", e.Conformer)
	add("with %s", e.Torsions...)
	if e.Format != "" {
		if e.Line > 0 {
			e.File += fmt.Sprint(":", e.Line)
		}
		add("from %s", cmp.Or(e.File, "a SMILES string"))
	} else {
		for _, p := range e.Properties {
			add("%s;", p.Name+" = "+p.Value)
		}
	}
	add("unset %s;", e.Unset...)
	add("synonym %s;", e.Synonyms...)
	add("dropped %s;", e.DropSynonyms...)
	add("for %s", e.ReplacedBy)
	words[len(words)-1] = strings.TrimSuffix(words[len(words)-1], ";")
	add("(%s)", e.Reason)
	return strings.Join(words, " ")
}
