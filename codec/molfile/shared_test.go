package molfile_test

import (
	"os"
	"strings"
	"testing"

	"github.com/conreg/conreg/codec/internal/check"
	"github.com/conreg/conreg/codec/molfile"
	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/internal/testkit"
)

func TestDrawingsOfTheCIPSuite(t *testing.T) {
	read := func(name string) string {
		data, err := os.ReadFile(testkit.Shared(t, "data/cip/"+name))
		if err != nil {
			t.Fatal(err)
		}
		return string(data)
	}
	cases := map[string][]string{}
	for line := range strings.Lines(read("compounds.smi")) {
		cells := strings.Split(line+"\t\t\t", "\t")
		cases[cells[1]] = cells
	}
	for _, s := range strings.SplitAfterN(read("compounds_2d.sdf"), "$$$$\n", len(cases)) {
		var rec record.Record
		err := new(molfile.Parser).Parse(s, &rec)
		t.Run(rec.Name, func(t *testing.T) {
			switch want, units := cases[rec.Name][0], cases[rec.Name][4]; {
			case strings.Contains(units, "AT"):
				check.Says(t, err, "atropisomer")
			case strings.Contains(units, "HE"):
				check.Says(t, err, "helicene")
			case err != nil:
				t.Error(err)
			default:
				check.Compound(t, &rec.Molecule, want)
			}
		})
	}
}
