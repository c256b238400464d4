package command

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/conreg/conreg/registry"
)

// printSummary prints the fields that several commands begin with.
func (s *session) printSummary(c registry.Summary) {
	s.field("id", c.ID)
	if c.Retired != nil {
		s.field("status", retirementNote(c.Retired)+": "+c.Retired.Reason)
	}
	s.field("name", c.Name)
	s.field("synonyms", strings.Join(c.Synonyms, "; "))
	s.field("smiles", c.SMILES)
	s.field("formula", c.Formula)
	s.field("mass", fmt.Sprintf("%.3f (exact %.5f)", c.Mass, c.ExactMass))
}

func (s *session) printProperties(properties []registry.Property) {
	if len(properties) > 0 {
		s.section("Properties")
	}
	for _, p := range properties {
		_ = s.screen.Row(p.Name, p.Value)
	}
}

// newest keeps the end of a long list, where a change shows, and says so.
func newest[T any](s *session, list []T, of string) []T {
	if len(list) > listLimit {
		s.noticef("Showing the last %s of %s %s; `conreg show --limit 0` shows all.", grouped(listLimit), grouped(len(list)), of)
		return list[len(list)-listLimit:]
	}
	return list
}

func retirementNote(r *registry.Retirement) string {
	switch {
	case r == nil:
		return ""
	case r.ReplacedBy != "":
		return "retired, replaced by " + r.ReplacedBy
	}
	return "retired"
}

const relativesInNotes = 4

// entryNotes says in one cell what else there is to know of a record.
func entryNotes(e registry.Entry, normalisations []string) string {
	var notes []string
	if e.Retired != nil {
		notes = append(notes, retirementNote(e.Retired))
	}
	for _, r := range e.Relatives[:min(len(e.Relatives), relativesInNotes)] {
		notes = append(notes, relativeNote(r)+" "+r.ID)
	}
	if len(e.Relatives) > relativesInNotes || e.MoreRelatives {
		notes = append(notes, "more relatives (see --json)")
	}
	if len(normalisations) > 0 {
		notes = append(notes, "for the parent: "+strings.Join(normalisations, ", "))
	}
	return strings.Join(notes, "; ")
}

func relativeNote(r registry.Relative) string {
	if r.Retired != nil {
		return string(r.Relation) + " (retired)"
	}
	return string(r.Relation)
}

func (s *session) printKeys(k registry.Keys, normalisations []string) {
	s.field("constitution", k.Constitution)
	s.field("configuration", k.Configuration)
	if len(normalisations) > 0 {
		k.Parent += " (" + strings.Join(normalisations, "; ") + ")"
	}
	s.field("parent", k.Parent)
	s.field("tautomer", k.Tautomer)
}

func (s *session) printBonds(bonds []registry.ListedBond) {
	if len(bonds) > 0 {
		s.section("Listed bonds", "torsion", "grid", "angle", "letter", "position in each shell")
	}
	for _, b := range bonds {
		angle := map[string]string{"A": "unspecified", "Z": "free"}[b.Letter]
		if b.Angle != nil {
			angle = fmt.Sprintf("%.1f", *b.Angle)
		}
		_ = s.screen.Row(numberList(b.Atoms[:], "-"), strconv.Itoa(b.Grid), angle, b.Letter, numberList(b.Positions, " "))
	}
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
