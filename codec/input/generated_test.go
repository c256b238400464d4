package input_test

import (
	"testing"

	"github.com/conreg/conreg/codec/input"
	"github.com/conreg/conreg/codec/record"
)

const gaucheRow = `{"name":"butane","number":2,"smiles":"CCCC","configuration":"17XG366JR4XKKDE4N-0000000000",` +
	`"conformation":"G","project":"wax"}`

func TestAGeneratorsRowKeepsItsConformation(t *testing.T) {
	got := read(gaucheRow, "x", input.Options{})
	if expect(t, got, "CCCC|butane-2|project=wax"); got[0].Code != "G" {
		t.Errorf("the code is %q", got[0].Code)
	}
	own := `{"smiles":"CC","number":2,"configuration":"R","conformation":"flat"}`
	expect(t, read(own, "x", input.Options{}), "CC||number=2|configuration=R|conformation=flat")
}

func TestARowStoredAsPlainJSONKeepsItsMeaning(t *testing.T) {
	var got result
	got.err = new(input.Parser).Parse(record.Raw{Format: record.JSON, Text: gaucheRow}, &got.Record)
	expect(t, []result{got}, "CCCC|butane|number=2|configuration=17XG366JR4XKKDE4N-0000000000|conformation=G|project=wax")
	if got.Code != "" {
		t.Errorf("the code is %q", got.Code)
	}
}
