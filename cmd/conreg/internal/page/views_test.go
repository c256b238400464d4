package page

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/proto"

	"github.com/conreg/conreg/cmd/conreg/internal/server"
	"github.com/conreg/conreg/cmd/conreg/internal/token"
	"github.com/conreg/conreg/internal/testkit"
	"github.com/conreg/conreg/registry"
)

// Ids in the demo data.
const (
	alanine  = "CR-000006"
	dopamine = "CR-000009"
)

func TestInChromium(t *testing.T) {
	browser := launch(t)
	plain := site{withoutExtras{embedded}}
	type scenario struct {
		name string
		run  func(*tab)
	}
	run := func(t *testing.T, page site, scenarios ...scenario) {
		for _, s := range scenarios {
			t.Run(s.name, func(t *testing.T) { s.run(openTab(t, browser, page, server.Config{})) })
		}
	}
	both := []scenario{
		{"register", registerByPaste}, {"shape", searchByShape}, {"compound", readCompound},
		{"predict", predictAndSearchPeaks}, {"hostile names", showHostileNames},
	}
	t.Run("plain", func(t *testing.T) {
		run(t, plain, both...)
		run(t, plain, scenario{"search box", useSearchBox}, scenario{"dropped file", registerDroppedFile}, scenario{"stand-ins", doWithoutExtras},
			scenario{"ensemble", browseEnsemble})
	})
	t.Run("extras", func(t *testing.T) {
		full := site{embedded}
		if !full.has(sketcherFile) {
			testkit.Missing(t, "the sketcher and viewer that make build fetches")
		}
		run(t, full, both...)
		run(t, full, scenario{"sketcher", sketch}, scenario{"viewer", turnModel})
	})
	t.Run("token", func(t *testing.T) {
		tokens := token.File(filepath.Join(t.TempDir(), "tokens"))
		secret, err := tokens.Add("ada", true)
		if err != nil {
			t.Fatal(err)
		}
		enterToken(openTab(t, browser, plain, server.Config{Tokens: tokens}), secret)
	})
}

func (b *tab) press(keys ...input.Key) { b.page.Keyboard.MustType(keys...) }

func (b *tab) search(text string) {
	b.enter("#query", text)
	b.press(input.Enter)
}

func useSearchBox(b *tab) {
	b.visit("")
	b.see(".summary", "24 compounds")
	for _, c := range []struct{ query, selector, text string }{
		{"caffeine", ".summary", "1 compound by name"},
		{"c1ccncc1", ".summary", "compounds with this substructure"},
		{"[NX4+]", ".card", "acetylcholine"},
		{"(S)-ibuprofen", ".card", "CR-000003"},
		{"CCO", ".notice", "This very structure is registered"},
		{"C9H8O4", ".card", "aspirin"},
		{"ac*", ".card", "acetone"},
		{"C[C@@H](N)C(=O)O", ".notice", "stereo marks are ignored"},
		{"bacon", ".empty", "No name or property matches"},
		{"CC(=O", ".failure", "^"},
		{"C1CCCCCCCCCCC1", ".empty", "No compound contains this"},
	} {
		b.search(c.query)
		b.see(c.selector, c.text)
	}
	b.search("cr-6")
	b.see("h1", alanine+" L-alanine")
	key := b.eval(`() => document.querySelectorAll("#identity code")[2].textContent`)
	b.press(input.Slash)
	b.until(`() => document.activeElement.id === "query"`)
	b.search(key)
	b.see("h1", alanine)
	b.visit("search")
	b.search("CR-999")
	b.see(".failure", "not in this registry")

	var chains strings.Builder
	for n := range 30 {
		fmt.Fprintf(&chains, "Br%s\n", strings.Repeat("C", n+1))
	}
	b.register("bromides.smi", chains.String())
	b.visit("search?q=CBr")
	b.see(".summary", "30 compounds")
	b.count(".card", 24)
	b.click(".more button")
	b.count(".card", 30)
	b.server.CloseClientConnections()
	b.server.Close()
	b.search("aspirin")
	b.see(".failure", "cannot be reached")
}

func registerByPaste(b *tab) {
	before := b.compounds()
	b.visit("register")
	b.enter("#structures", "C[C@@H](N)C(=O)O D-alanine\nOCC alcohol\nC1CC broken\nc1ccsc1 thiophene")
	b.click("[type=submit]")
	b.see("#verdicts tr:nth-child(1)", "enantiomer: "+alanine)
	b.see("#verdicts tr:nth-child(2)", "already registered")
	b.see("#verdicts tr:nth-child(3) .fault", "ring")
	b.count("#verdicts .picture", 3)
	if b.compounds() != before {
		b.t.Error("the check stored something")
	}
	b.click("#confirm")
	b.see("#registered", "Registered 3 records")
	if got := b.compounds(); got != before+2 {
		b.t.Errorf("%d compounds became %d", before, got)
	}
	b.click("#registered tr:nth-child(1) a")
	b.see("h1", "D-alanine")
	b.see("#relatives .card", "enantiomer")

	// An edit withdraws the verdicts.
	b.visit("register?smiles=CCCl")
	b.click("[type=submit]")
	b.find("#confirm")
	b.enter("#structures", "CCBr")
	b.count("#confirm", 0)
}

func registerDroppedFile(b *tab) {
	b.visit("register")
	b.find("#structures")
	b.eval(`(text) => {
		const dataTransfer = new DataTransfer();
		dataTransfer.items.add(new File([text], "shelf.csv"));
		document.querySelector("form").dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
	}`, "name,smiles,shelf\nfuran,c1ccoc1,B4\n")
	b.click("#confirm")
	b.click("#registered a")
	b.see("#properties", "B4")
	b.see("#history", "from shelf.csv")

	// A browser reads no answer until it has sent all, so this is more than the sockets hold.
	path := filepath.Join(b.t.TempDir(), "long.smi")
	b.check(os.WriteFile(path, []byte(strings.Repeat("CCCCl "+strings.Repeat("long ", 800)+"\n", 5000)), 0o600))
	b.visit("register")
	b.find("#file").MustSetFiles(path)
	b.see("#confirm", "Register 5,000 records")
}

func searchByShape(b *tab) {
	b.visit("search?q=NCCO")
	b.see(".summary", "compounds with this substructure")
	b.find(`.card [fill="#ffd97a"], .card [stroke="#ffd97a"]`)
	b.click(`#shape [data-atom="1"]`)
	b.click(`#shape [data-atom="4"]`)
	b.see("#shape", "Atom 4 is not bonded to 1")
	b.click(`#shape [data-atom="2"]`)
	b.press(input.Tab, input.Enter, input.Tab, input.Space)

	drag := func(from, to float64) {
		const margin = 18 // of the plot, in degrees
		b.point(".histogram", (from+180+margin)/(360+2*margin))
		b.page.Mouse.MustDown(proto.InputMouseButtonLeft)
		b.point(".histogram", (to+180+margin)/(360+2*margin))
		b.page.Mouse.MustUp(proto.InputMouseButtonLeft)
	}
	shows := func(name, without string) {
		b.t.Helper()
		b.until(`(name, without) => {
			const text = document.querySelector("#hits:not([aria-busy])")?.textContent ?? "";
			return text.includes("in this shape") && text.includes(name) && !text.includes(without);
		}`, name, without)
	}
	drag(150, 210)
	b.until(`() => decodeURIComponent(location.hash).endsWith("t=1-2-3-4=150..-150")`)
	shows("ethanolamine, anti", "ethanolamine, gauche")
	drag(-100, 100)
	shows("ethanolamine, gauche", "ethanolamine, anti")

	b.page.MustReload() // as whoever is sent the link
	shows("ethanolamine, gauche", "ethanolamine, anti")
	b.count(".selection rect", 1)
	b.enter("[name=from]", "95")
	b.press(input.Enter)
	b.see(".empty", "No conformer has this shape")

	b.visit("search?q=" + url.QueryEscape("[#8:7][CX4:5][CX4:3][N;+0:9]") + "&t=7-5-3-9=30..90~")
	shows("ethanolamine, gauche", "acetylcholine")
	b.count(".selection rect", 2)
}

func readCompound(b *tab) {
	b.visit("compound/" + alanine)
	b.see("#identity .picture", "(S)")
	b.see("#identity", "C3H7NO2")
	b.see("#history pre", "C[C@H](N)C(=O)O L-alanine")

	b.visit("compound/" + dopamine + ".2")
	b.see("#conformers tr.lit", dopamine+".2")
	b.count("#conformers .shells", 2)
	b.find(".stage canvas, .stage .picture")
	b.click("#conformers tr:nth-child(3) button")
	b.see("#conformers summary", "Torsions of "+dopamine+".3")

	b.visit("search?q=butanone")
	b.click(".card")
	b.see("#identity", "CC(=O)CC")
	b.point(`#spectra .peak[aria-label^="210.0"] path`, 0.5)
	b.until(`() => [...document.querySelectorAll("#spectra [data-atom].lit")].map((atom) => atom.dataset.atom).join() === "2"`)
	b.point(`#spectra [data-atom="5"]`, 0.5)
	b.see("#spectra .peak.lit", "8.0")
}

func browseEnsemble(b *tab) {
	var id string
	for i := range 110 {
		torsions := []registry.Torsion{{Atoms: [4]int{1, 2, 3, 4}, Angle: float64(10 + 15*(i%11))}, {Atoms: [4]int{2, 3, 4, 5}, Angle: float64(10 + 15*(i/11))}}
		for verdict, err := range b.registry.Register(b.t.Context(), registry.RegisterRequest{Inputs: []registry.Input{{SMILES: "FCCCBr"}}, Torsions: torsions}) {
			b.check(err)
			id = verdict.ID
		}
	}
	b.visit("compound/" + id + ".105")
	b.see(".notice", "leaves out 10 conformers, 10 events")
	b.see("#conformers", "The 100 closest to "+id+".105 of 110 conformers")
	b.see("#conformers tr.lit", id+".105")
	b.count("#conformers .shells", 99)
	next := b.find("#conformers tr:nth-child(2) button").MustText()
	b.click("#conformers tr:nth-child(2) button")
	b.see("#conformers summary", "Torsions of "+next)
}

func predictAndSearchPeaks(b *tab) {
	b.visit("predict")
	b.enter("#structure", "CCCOCCC")
	b.press(input.Enter)
	b.count("#prediction tbody tr", 3)
	b.see("#prediction tbody tr:first-child", "3, 5")
	b.find(".peak").MustEval(`() => this.focus()`)
	b.count("#prediction [data-atom].lit", 2)
	b.see("#prediction tr.lit", "3, 5")
	b.enter("#structure", "C(")
	b.press(input.Enter)
	b.see(".failure", "^")

	b.visit("peaks")
	b.enter("#peaks", "13C NMR (CDCl3) δ 171.2, 60.4, 21.0, 14.2")
	b.click("[type=submit]")
	b.see("#hits li:first-child", "ethyl acetate")
	b.see("#hits li:first-child", "4 of 4 matched")
}

func showHostileNames(b *tab) {
	const name = `<img src=x onerror="faults.push('ran')"></svg><b id=planted>&amp;`
	cell := `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	id := b.register(name+".csv", fmt.Sprintf("name,smiles,%[1]s,Spectrum 13C 0,Solvent\n%[1]s,ClCCl,%[1]s,54;0.0;1|,%[1]s\n", cell))
	shown := func(selectors ...string) {
		b.t.Helper()
		for _, selector := range selectors {
			b.see(selector, name)
		}
		b.count("main img, #planted", 0)
	}
	b.visit("compound/" + id)
	shown("h1", "#properties dt", "#properties dd", "#history td", "title")
	b.visit("search?q=CCl")
	shown(".card .name")
	b.visit("search?as=smiles&q=" + url.QueryEscape(name))
	b.see(".failure", "<img")
	shown()
	b.visit("register?smiles=" + url.QueryEscape("CCI "+name))
	b.click("[type=submit]")
	shown("#verdicts td")
}

func doWithoutExtras(b *tab) {
	b.visit("compound/" + dopamine)
	b.find(".stage .picture")
	b.visit("search")
	b.find("#query")
	b.count("#draw", 0)
}

func sketch(b *tab) {
	b.visit("register?smiles=" + url.QueryEscape("C[C@@H](N)C(=O)O typed"))
	b.click("#draw")
	b.click("#sketcher .primary")
	b.until(`() => document.getElementById("name").value === "typed"`)
	b.enter("#name", "drawn alanine")
	b.press(input.Enter)
	b.see("#verdicts td", "drawn alanine")
	b.see("#verdicts td", "enantiomer: "+alanine)

	b.visit("search")
	b.click("#draw")
	b.find("#sketcher .primary")
	b.click(".sheet") // with the first tool, one bond
	b.click("#sketcher .primary")
	b.until(`() => location.hash === "#/search?q=CC"`)
	b.see(".card", "aspirin")
}

func turnModel(b *tab) {
	b.visit("compound/" + dopamine)
	b.find(".stage canvas, .stage .picture")
	if b.eval(`() => String(!!document.createElement("canvas").getContext("webgl"))`) != "true" {
		testkit.Missing(b.t, "a Chromium with WebGL")
	}
	b.until(`() => document.querySelector(".viewer canvas")._3dmol_viewer.selectedAtoms({}).length === 22`)
	const turn = `() => document.querySelector(".viewer canvas")._3dmol_viewer.getView().slice(4).join()`
	before := b.eval(turn)
	b.find(".viewer").MustFocus()
	if b.press(input.ArrowLeft); b.eval(turn) == before {
		b.t.Error("the arrow key did not turn the model")
	}
}

func enterToken(b *tab, secret string) {
	b.visit("register?smiles=CCCl")
	b.click("[type=submit]")
	b.see(".failure", "needs a token")
	b.click(".failure button")
	b.enter("#token", "mistyped")
	b.press(input.Enter)
	b.see("#token-dialog .fault", "does not know this token")
	b.enter("#token", secret)
	b.press(input.Enter)
	b.see("#account", "ada")
	b.click("#confirm")
	b.click("#registered a")
	b.see("#history td", "ada")
}
