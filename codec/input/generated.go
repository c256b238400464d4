package input

import (
	"slices"
	"strings"

	"github.com/conreg/conreg/codec/key"
	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/text"
)

// generatedWord, in a record's Format, marks the JSON row of a generator, which reads as the generator's plain
// output does. The mark is set when the row is cut, so a row that was stored without it keeps its meaning.
const generatedWord = "generated"

// generatedMembers are those that generators write. Any other was added by the user, and is a property.
var generatedMembers = []string{
	"record", "file", "name", "warnings", "number", "smiles", "configuration", "id", "conformer", "sdf", // any
	"chirality", "enantiomer", // stereoisomers
	"conformation", "torsions", "weight", "symmetry", "symmetry_number", "chiral", "energy", // conformations
	"quadruples", "function", "canonical", "mirror", // orientations
	"outcome", "relative_energy", // build
}

// isGenerated recognises a generator's row by its number beside a configuration key, which no other row has.
func isGenerated(line string) bool {
	if !strings.Contains(line, `"configuration"`) || !strings.Contains(line, `"number"`) {
		return false
	}
	all, err := members([]byte(line))
	return err == nil && memberText(all, "number") != "" && key.Valid(memberText(all, "configuration"))
}

func memberText(all []member, name string) string {
	for _, m := range all {
		if m.key == name {
			return jsonText(m.value)
		}
	}
	return ""
}

func (p *Parser) parseGenerated(s string, with settings, rec *record.Record) error {
	all, err := members([]byte(s))
	if err != nil {
		return err
	}
	if sd := memberText(all, "sdf"); sd != "" { // it has the title and the properties too
		err = p.parseStructure(sd, with, rec)
	} else {
		err = p.parseStructure(memberText(all, "smiles"), with, rec)
		rec.Code = memberText(all, "conformation")
		if name := text.Trim(memberText(all, "name")); name != "" {
			rec.Name = name + "-" + memberText(all, "number")
		}
	}
	for _, m := range all {
		if !slices.Contains(generatedMembers, m.key) {
			addProperty(rec, m)
		}
	}
	return err
}
