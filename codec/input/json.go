package input

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/table"
	"github.com/conreg/conreg/codec/text"
)

func (r *Reader) cutJSON(raw *record.Raw) bool {
	for {
		line, ok := r.lines.Next()
		if !ok {
			return false
		}
		if s := text.Trim(line.Text); s != "" && !isComment(s) {
			take(raw, line)
			raw.Format, raw.Text = r.opts.settings(record.JSON), s
			if isGenerated(s) {
				raw.Format += ";" + generatedWord
			}
			return true
		}
	}
}

// member is a member of a JSON object, whose order a map would lose.
type member struct {
	key   string
	value json.RawMessage
}

func members(object []byte) ([]member, error) {
	if err := json.Unmarshal(object, new(json.RawMessage)); err != nil {
		return nil, fmt.Errorf("the line is not JSON: %w", err)
	}
	d := json.NewDecoder(bytes.NewReader(object))
	if open, _ := d.Token(); open != json.Delim('{') {
		return nil, errors.New("expected a JSON object")
	}
	var all []member
	for d.More() {
		key, _ := d.Token()
		m := member{key: fmt.Sprint(key)}
		if err := d.Decode(&m.value); err != nil {
			return nil, err
		}
		all = append(all, m)
	}
	return all, nil
}

// jsonText returns a string's content, nothing for null, and any other value as
// it is written.
func jsonText(value json.RawMessage) string {
	var s string
	if json.Unmarshal(value, &s) != nil {
		return string(value)
	}
	return strings.ReplaceAll(strings.ReplaceAll(s, "\r\n", "\n"), "\r", "\n")
}

// parseJSON reads an object with a "molfile" or "smiles" and perhaps a "name".
// Its properties are those under "properties", or else its other members.
func (p *Parser) parseJSON(s string, with settings, rec *record.Record) error {
	rec.Reset()
	all, err := members([]byte(s))
	if err != nil {
		return err
	}
	find := func(wanted func(string) bool) int {
		return slices.IndexFunc(all, func(m member) bool { return wanted(m.key) && jsonText(m.value) != "" })
	}
	named := func(name string) int { return find(func(key string) bool { return table.Fold(key) == name }) }
	structure, name, nested := named("molfile"), named("name"), named("properties")
	for _, other := range [...]int{named("cxsmiles"), named("isomericsmiles"), named("smiles"), find(table.StructureHeader)} {
		if structure < 0 {
			structure = other
		}
	}
	if err = errors.New(`the object has no "smiles" or "molfile"`); structure >= 0 {
		err = p.parseStructure(jsonText(all[structure].value), with, rec)
	}
	if name >= 0 {
		rec.Name = text.Trim(jsonText(all[name].value))
	}
	if nested >= 0 {
		if synonyms := named("synonyms"); synonyms >= 0 {
			addProperty(rec, member{record.SynonymField, all[synonyms].value})
		}
		return errors.Join(err, addNested(all[nested].value, rec))
	}
	for i, m := range all {
		if i != structure && i != name {
			addProperty(rec, m)
		}
	}
	return err
}

// addNested takes properties as an object, or as a list of objects that each
// have a "name" and a "value".
func addNested(value json.RawMessage, rec *record.Record) error {
	var list []struct {
		Name  string
		Value json.RawMessage
	}
	all, err := members(value)
	if err != nil && json.Unmarshal(value, &list) != nil {
		return errors.New(`"properties" must be an object, or a list of objects with a "name" and a "value"`)
	}
	for _, item := range list {
		all = append(all, member{item.Name, item.Value})
	}
	for _, m := range all {
		addProperty(rec, m)
	}
	return nil
}

// addProperty adds a member, and a list as one property for each item.
func addProperty(rec *record.Record, m member) {
	var items []json.RawMessage
	if json.Unmarshal(m.value, &items) != nil {
		items = append(items[:0], m.value)
	}
	name := text.Trim(m.key)
	if name == "" {
		name = "unnamed"
	}
	for _, item := range items {
		if value := text.Trim(jsonText(item)); value != "" {
			rec.Properties = append(rec.Properties, record.Property{Name: name, Value: value})
		}
	}
}
