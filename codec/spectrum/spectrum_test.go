package spectrum_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/codec/spectrum"
	"github.com/conreg/conreg/engine/site"
)

var ethanol = smiles.MustParse("CCO")

func fields(pairs ...string) (properties []record.Property) {
	for i := 0; i < len(pairs); i += 2 {
		properties = append(properties, record.Property{Name: pairs[i], Value: pairs[i+1]})
	}
	return properties
}

func expect(t *testing.T, spectra []spectrum.Spectrum, faults []string, want string, wantFaults ...string) {
	t.Helper()
	if got := fmt.Sprint(spectra); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	if len(faults) != len(wantFaults) {
		t.Fatalf("faults %q, want %q", faults, wantFaults)
	}
	for i, f := range faults {
		if !strings.Contains(f, wantFaults[i]) {
			t.Errorf("fault %q, want %q", f, wantFaults[i])
		}
	}
}

func TestNmrshiftdbFields(t *testing.T) {
	spectra, faults := spectrum.Read(fields(
		"Solvent", "1:Unreported 0:CDCl3/CD3OD 9:1 2:1,4-Dioxane ",
		"Spectrum 13C 0", "18.1;0.0Q;0|57.\n8;0.0T;1|60;0.0;2|70;0.0;9|NaN;0.0;1|12|",
		"Spectrum 1H 1", "1.2;0.0br t;0|",
		"Spectrum 17O 2", "6;0.0;2|",
		"Spectrum H,C-HSQC 3", "1;2;3|",
		"Temperature [K]", "0:298 1:Unreported", "Field Strength [MHz]", "0:75.4", "Program", "2:Spartan", "NMRBasisSet", "2:6-31G*",
	), ethanol)
	expect(t, spectra, faults, "[{13C CDCl3/CD3OD 9:1 75.4 298 false  [{18.1 0 0 Q} {57.8 1 0 T} {60 -1 0 } {70 -1 0 }]} "+
		"{1H  0 0 false  [{1.2 0 0 br t}]} {17O 1,4-Dioxane 0 0 true Spartan, 6-31G* [{6 2 0 }]}]",
		"is O, not C", "not among the structure's 3 atoms", "not a shift", "is not shift;intensity;atom")
	if again, faults := spectrum.Read(spectrum.AppendFields(nil, spectra), ethanol); !reflect.DeepEqual(again, spectra) || faults != nil {
		t.Errorf("written and read again: %v %q", again, faults)
	}
}

func TestRecordsWithoutSpectraCostNothing(t *testing.T) {
	properties := fields("Solvent", "water", "Spectrum of activity", "broad")
	if n := testing.AllocsPerRun(100, func() { spectrum.Read(properties[:1], ethanol) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
	spectra, faults := spectrum.Read(properties, ethanol)
	expect(t, spectra, faults, "[]")
}

const assignment = "A, 18.1, 1 ;methyl\\\n<\"B,1\">, 57.\n8, 2\\\na, 1.22, H1\\;after\nb, 3.7, H2\\\nx, 777.777, H3\\\ny, 5, 8\\\nEquivalent=a, b\\"

func TestNMReDATA(t *testing.T) {
	spectra, faults := spectrum.Read(fields(
		"NMREDATA_SOLVENT", "CDCl3\\", "NMREDATA_TEMPERATURE", "298.0 K\\", "NMREDATA_ASSIGNMENT", assignment,
		"NMREDATA_1D_1H", "Larmor=500.13\\\nPulseprogram=zg30\\\n1.2210, S=t, N=3, L=a, J=7.0(b)\\\n3.6-3.8, S=m, L=b\\\n7.26, S=s\\",
		"NMREDATA_1D_13C", "Larmor=125.76\n57.81, L=<\"B,1\">",
	), ethanol)
	expect(t, spectra, faults, "[{1H CDCl3 500.13 298 false  [{1.22 0 0 t} {3.7 1 0 m} {7.26 -1 0 s}]} "+
		"{13C CDCl3 125.76 298 false  [{18.1 0 0 } {57.8 1 0 }]}]", "not among")
}

func TestTable(t *testing.T) {
	const table = "\ufeffAtom;Shift (ppm);solvent\n1;18,1;\nC2;57.8;\n\nH1;1.2;D2O\n2a;3.6;D2O\n1b;1;D2O\n7;1;\n2;x;\n"
	spectra, faults, err := spectrum.ReadTable(strings.NewReader(table), "t.csv", ethanol, spectrum.Spectrum{Solvent: "CDCl3"})
	if err != nil {
		t.Fatal(err)
	}
	expect(t, spectra, faults, "[{13C CDCl3 0 0 false  [{18.1 0 0 } {57.8 1 0 }]} {1H D2O 0 0 false  [{1.2 0 0 } {3.6 1 1 } {1 -1 0 }]}]",
		"t.csv:7: the peak at 1 ppm is kept unassigned", "t.csv:8", "t.csv:9")
	if again, _ := spectrum.Read(spectrum.AppendFields(nil, spectra), ethanol); !reflect.DeepEqual(again, spectra) {
		t.Errorf("written as fields and read again: %v", again)
	}
	spectra, faults, _ = spectrum.ReadTable(strings.NewReader("atom,shift\n1,18,1\n"), "t.csv", ethanol, spectrum.Spectrum{})
	expect(t, spectra, faults, "[]", "more cells")
	if _, _, err := spectrum.ReadTable(strings.NewReader("1,18.1\n"), "t.csv", ethanol, spectrum.Spectrum{}); err == nil {
		t.Error("a table without a header was read")
	}
}

var lists = map[string]string{
	"170.6 × 2, 60.4 21.0\n14": "[{13C [{170.6 170.6 0 -1} {60.4 60.4 0 -1} {21 21 0 -1} {14 14 0 -1}]}]",
	"1.2 t 3H 3.7 -0.1":        "[{1H [{1.2 1.2 3 -1} {3.7 3.7 0 -1} {-0.1 -0.1 0 -1}]}]",
	"Oil (12 mg, 80%); mp 40–42 °C. ¹H NMR (400 MHz, DMSO-d6) δ 7.31–7.22 (m, 5H, H-2), 4.12 (dd, J = 7.1, 2.0 Hz, 2 H); " +
		"¹³C{¹H} NMR (101 MHz, CDCl₃): δ = 170.6 (C), 128.4 (2 × CH), 60.4 (d, 1J(C,F) = 245 Hz), 14.2 (2C) ppm. HRMS (ESI) m/z 165.0910": "" +
		"[{1H [{7.22 7.31 5 -1} {4.12 4.12 2 -1}]} {13C [{170.6 170.6 0 0} {128.4 128.4 2 1} {60.4 60.4 0 -1} {14.2 14.2 2 -1}]}]",
	"19F NMR 376 MHz, acetone-d6, 298 K δ −62.5, −110.1 to −110.4, -120.1 – -120.3. IR 1720": "[{19F [{-62.5 -62.5 0 -1} {-110.4 -110.1 0 -1} {-120.3 -120.1 0 -1}]}]",
	"δH (300 MHz; CDCl3) 1.25 (3H, t, J 7.1); δC (75 MHz) 14.1 (Me)":                         "[{1H [{1.25 1.25 3 -1}]} {13C [{14.1 14.1 0 3}]}]",
	"1H-NMR: δ7.26 d, J = 8.0, 2.1 Hz, 2H; 1.0":                                              "[{1H [{7.26 7.26 2 -1} {1 1 0 -1}]}]",
	"nothing":               "the peak list has no shifts",
	"1 99999":               `"99999" in the peak list`,
	"1H NMR 1.0 1H NMR 2.0": "the text has two 1H spectra",
}

func TestPeakLists(t *testing.T) {
	for text, want := range lists {
		l, err := spectrum.ParseList(text, site.Nucleus{})
		got := fmt.Sprint(l)
		if err != nil {
			got = err.Error()
		}
		if !strings.HasPrefix(got, want) {
			t.Errorf("%s\ngot  %s\nwant %s", text, got, want)
		}
	}
}

func ExampleParseList() {
	lists, _ := spectrum.ParseList("1H NMR (400 MHz, CDCl3) δ 3.72 (q, J = 7.0 Hz, 2H), 1.25 (t, J = 7.0 Hz, 3H).", site.Nucleus{})
	for _, s := range lists[0].Signals {
		fmt.Println(lists[0].Nucleus, s.Low, s.Count)
	}
	// Output:
	// 1H 3.72 2
	// 1H 1.25 3
}

func FuzzParseList(f *testing.F) {
	for text := range lists {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		lists, _ := spectrum.ParseList(text, site.Nucleus{})
		for _, l := range lists {
			for _, s := range l.Signals {
				if !(s.Low <= s.High && s.High <= spectrum.MaxShift) {
					t.Errorf("signal %v", s)
				}
			}
		}
	})
}

func FuzzRead(f *testing.F) {
	f.Add("18.1;0.0Q;0|", "0:x 1:2", assignment, "1-2, S=m, L=a", "atom,shift\n1,2\n")
	f.Fuzz(func(t *testing.T, peaks, solvent, assignment, signals, table string) {
		spectra, _ := spectrum.Read(fields("Spectrum 13C 0", peaks, "Solvent", solvent, "NMREDATA_ASSIGNMENT", assignment, "NMREDATA_1D_1H", signals), ethanol)
		more, _, _ := spectrum.ReadTable(strings.NewReader(table), "t", ethanol, spectrum.Spectrum{})
		for _, s := range append(spectra, more...) {
			for _, p := range s.Peaks {
				if p.Atom < spectrum.Unassigned || p.Atom > 2 || s.Nucleus.Element == 0 {
					t.Errorf("peak %v of %v", p, s.Nucleus.Element)
				}
			}
		}
	})
}
