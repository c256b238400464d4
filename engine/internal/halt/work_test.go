package halt_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/conreg/conreg/codec/smarts"
	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/codec/svg"
	"github.com/conreg/conreg/engine/aromatic"
	"github.com/conreg/conreg/engine/assign"
	"github.com/conreg/conreg/engine/build"
	"github.com/conreg/conreg/engine/cip"
	"github.com/conreg/conreg/engine/fingerprint"
	"github.com/conreg/conreg/engine/fragment"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/layout"
	"github.com/conreg/conreg/engine/match"
	"github.com/conreg/conreg/engine/orient"
	"github.com/conreg/conreg/engine/perceive"
	"github.com/conreg/conreg/engine/query"
	"github.com/conreg/conreg/engine/rotamers"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/engine/stereoisomers"
	"github.com/conreg/conreg/engine/wedge"
	"github.com/conreg/conreg/internal/testkit"
)

func text[T any](answer T, err error) (string, error) {
	if err != nil {
		return "", err
	}
	return fmt.Sprint(answer), nil
}

func named(text string) *identity.Identity {
	return testkit.Must(new(identity.Namer).Name(smiles.MustParse(text)))
}

func copies(text string, n int) string { return text + strings.Repeat("."+text, n-1) }

var (
	arc        = strings.Repeat("CC3CC3", 48)
	manyRings  = "C1C3=CC3" + strings.Repeat(arc+"C2"+arc+"C2", 5) + "N1"
	necklace   = "C1C2=CC2" + strings.Repeat("CC2CC2", 400) + "N1"
	chiralRing = "C1" + strings.Repeat("[C@H](C)C", 40) + "[C@H]1C"
	branched   = "N" + strings.Repeat("C(C(C)(C)C)", 40) + "O"
)

// longWork makes, for each kind of work beyond naming, a job with workspaces of its own.
var longWork = map[string]func() job{
	"drawing rings": func() job { return drawing(necklace) },
	"untangling":    func() job { return drawing(branched) },
	"wedges": func() job {
		var chooser wedge.Chooser
		m := smiles.MustParse("CC=C" + strings.Repeat(branched, 3))
		testkit.Must(0, layout.Draw(m))
		return func(ctx context.Context) (string, error) {
			chooser.SetContext(ctx)
			return text(chooser.Choose(m))
		}
	},
	"a picture of a drawing": func() job {
		m := smiles.MustParse(manyRings)
		testkit.Must(0, layout.Draw(m))
		return func(ctx context.Context) (string, error) {
			picture, err := svg.FormulaContext(ctx, m, svg.Options{})
			if err != nil {
				return "", err
			}
			return string(svg.Append(nil, 1, picture)), nil
		}
	},
	"descriptors": func() job {
		var labeler cip.Labeler
		m := smiles.MustParse("N" + strings.Repeat("[C@H](C)C", 20) + "O")
		return func(ctx context.Context) (string, error) { return text(labeler.LabelsContext(ctx, m)) }
	},
	"aromaticity": func() job {
		var perceiver aromatic.Perceiver
		m := smiles.MustParse(manyRings + "c1ccccc1")
		return func(ctx context.Context) (string, error) {
			err := perceiver.PerceiveContext(ctx, m)
			return text(m.Atoms, err)
		}
	},
	"fingerprint": func() job {
		var maker fingerprint.Maker
		m := smiles.MustParse(manyRings)
		return func(ctx context.Context) (string, error) { return text(maker.MakeContext(ctx, m)) }
	},
	"preparing a target": func() job {
		var preparer match.Preparer
		m := smiles.MustParse(manyRings)
		return func(ctx context.Context) (string, error) { return text(preparer.AppendContext(ctx, nil, m)) }
	},
	"matching": func() job {
		var matcher match.Matcher
		pattern := match.Compile(testkit.Must(smarts.Parse("*.*.*.*")), match.Options{})
		target := new(match.Preparer).Append(nil, smiles.MustParse(strings.Repeat("C", 30)))
		return func(ctx context.Context) (string, error) {
			matcher.SetContext(ctx)
			matches := 0
			for range matcher.All(pattern, target) {
				matches++
			}
			if matcher.Incomplete() {
				return "", context.Canceled
			}
			return text(matches, nil)
		}
	},
	"making a query": func() job {
		sketch := query.Sketch{Molecule: smiles.MustParse(manyRings + "[C@H](F)Cl")}
		return func(ctx context.Context) (string, error) {
			q, err := sketch.QueryContext(ctx)
			if err != nil {
				return "", err
			}
			return text(q.Bonds, nil)
		}
	},
	"placing an aromatic hydrogen": func() job {
		var aromatic perceive.Aromatic
		bare := smiles.MustParse("[N]1CCCC1" + manyRings)
		for i := range bare.Bonds {
			if b := &bare.Bonds[i]; max(b.A, b.B) < 5 {
				b.Aromatic = true
			}
		}
		for i, hydrogens := range []uint8{0, 1, 1, 1, 0} {
			bare.Atoms[i].Aromatic, bare.Atoms[i].Hydrogens = true, hydrogens
		}
		return func(ctx context.Context) (string, error) {
			aromatic.SetContext(ctx)
			return text(aromatic.Kekulize(bare.Clone(), []int32{0}))
		}
	},
	"cutting a fragment": func() job {
		var namer identity.Namer
		id := testkit.Must(namer.Name(smiles.MustParse(manyRings)))
		return func(ctx context.Context) (string, error) {
			namer.SetContext(ctx)
			_, source, err := fragment.Cut(id, []int32{0, 1})
			return text(source, err)
		}
	},
	"building": func() job {
		var builder build.Builder
		m := smiles.MustParse(strings.Repeat("C[C@H](O)", 20) + "N")
		return func(ctx context.Context) (string, error) {
			models, err := builder.Build(ctx, m, build.Options{})
			if err != nil {
				return "", err
			}
			return text(models[0].Molecule.Coords, nil)
		}
	},
	"finding sites": func() job {
		var analyzer site.Analyzer
		m := smiles.MustParse(branched)
		return func(ctx context.Context) (string, error) {
			analyzer.SetContext(ctx)
			s, err := analyzer.Analyze(m)
			if err != nil {
				return "", err
			}
			return text(s.Known(true).Marks, nil)
		}
	},
	"signals": func() job {
		var coder site.Coder
		s := testkit.Must(new(site.Analyzer).Analyze(smiles.MustParse(chiralRing)))
		return func(ctx context.Context) (string, error) {
			coder.SetContext(ctx)
			return text(coder.Signals(s, site.Carbon))
		}
	},
	"assigning": func() job {
		expected, signals := make([]assign.Expected, 400), make([]assign.Signal, 400)
		for i := range expected {
			expected[i], signals[i] = assign.Expected{Shift: float64(i) / 50, Count: 1}, assign.Signal{High: float64(i) / 100}
		}
		return func(ctx context.Context) (string, error) {
			return text(assign.BestContext(ctx, expected, signals, 1, false))
		}
	},
	"a symmetry group": func() job {
		id := named(copies("CC(N)O", 40))
		return func(ctx context.Context) (string, error) { return text(stereoisomers.NewGroupContext(ctx, id)) }
	},
	"stereoisomers": func() job {
		id := named(copies("NCC(F)C(F)Cl", 6) + "." + copies("NC[C@H](F)C(F)Cl", 3))
		return func(ctx context.Context) (string, error) {
			set, err := stereoisomers.New(ctx, id, false)
			if err != nil {
				return "", err
			}
			all, _, err := set.Count(ctx)
			return text(all, err)
		}
	},
	"conformations": func() job {
		id := named(copies("CC(Cl)C(Cl)C", 4) + "." + "NC(C(C)(C)C)C(C(C)(C)C)C1CC1")
		return func(ctx context.Context) (string, error) {
			set, err := rotamers.New(ctx, id, rotamers.Options{})
			if err != nil {
				return "", err
			}
			return text(set.Count(ctx))
		}
	},
	"classifying orientations": func() job {
		d := testkit.Must(orient.NewDomain(named(copies("CCCC", 40)), orient.Selection{Torsions: true}))
		f := make(orient.Function, len(d.Quadruples))
		return func(ctx context.Context) (string, error) {
			d.SetContext(ctx)
			return text(d.Classify(f))
		}
	},
}

func drawing(structure string) job {
	var drawer layout.Drawer
	m := smiles.MustParse(structure)
	return func(ctx context.Context) (string, error) {
		drawer.SetContext(ctx)
		err := drawer.Draw(m)
		return text(m.Coords, err)
	}
}

func TestWorkBeyondNamingStopsAndCanStartAgain(t *testing.T) {
	const afterwards = 4 // polls that callers may make on the way out
	for name, start := range longWork {
		t.Run(name, func(t *testing.T) {
			whole := testkit.CancelAfter(muchWork)
			want := testkit.Must(start()(whole))
			if whole.Polls() < 6 {
				t.Fatalf("the context was polled only %d times", whole.Polls())
			}
			for _, limit := range []int64{0, whole.Polls() / 3, whole.Polls() * 2 / 3, whole.Polls() - 1} {
				run, ctx := start(), testkit.CancelAfter(limit)
				if _, err := run(ctx); !errors.Is(err, context.Canceled) || ctx.Polls() > limit+afterwards {
					t.Errorf("cancelled after %d polls: %d polls, error %v", limit, ctx.Polls(), err)
				}
				if got, err := run(t.Context()); err != nil || got != want {
					t.Errorf("cancelled after %d polls: the next answer differs, with error %v", limit, err)
				}
			}
		})
	}
}
