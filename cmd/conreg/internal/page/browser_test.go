package page

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/launcher"
	"github.com/go-rod/rod/lib/proto"

	"github.com/conreg/conreg/cmd/conreg/internal/server"
	"github.com/conreg/conreg/fixtures/demo"
	"github.com/conreg/conreg/internal/testkit"
	"github.com/conreg/conreg/registry"
)

// patience is long because a busy machine is slow; a passing test never waits it out.
const patience = 90 * time.Second

// watch notes every fault that a page could have without showing it.
const watch = `
	window.faults = [];
	addEventListener("error", (event) => faults.push(event.message));
	addEventListener("unhandledrejection", (event) => faults.push(String(event.reason)));
	addEventListener("securitypolicyviolation", (event) => faults.push(event.violatedDirective + " " + event.blockedURI));
	console.error = (...what) => faults.push(what.join(" "));`

func launch(t *testing.T) *rod.Browser {
	t.Helper()
	path, found := launcher.LookPath()
	if !found {
		testkit.Missing(t, "Chromium")
	}
	// SwiftShader gives WebGL to a machine without a graphics card.
	l := launcher.New().Bin(path).Leakless(false).NoSandbox(os.Geteuid() == 0).
		Set("disable-gpu").Set("disable-quic").Set("disable-component-update").Set("enable-unsafe-swiftshader")
	address, err := l.Launch()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		l.Kill()
		l.Cleanup()
	})
	browser := rod.New().ControlURL(address)
	if err := browser.Connect(); err != nil {
		t.Fatal(err)
	}
	return browser
}

// tab is a browser's tab on a server of its own, which starts with the demo data.
type tab struct {
	t        *testing.T
	page     *rod.Page
	server   *httptest.Server
	registry *registry.Registry
}

func openTab(t *testing.T, browser *rod.Browser, page http.Handler, config server.Config) *tab {
	t.Helper()
	r, err := registry.Open(t.Context(), t.TempDir(), registry.Options{})
	if err != nil {
		t.Fatal(err)
	}
	config.Page = page
	b := &tab{t: t, registry: r, server: httptest.NewServer(server.New(r, config))}
	t.Cleanup(func() {
		b.server.Close()
		b.check(r.Close())
	})
	for _, name := range []string{"compounds.smi", "conformers.sdf", "solvents.csv"} {
		text, err := demo.Files.ReadFile(name)
		b.check(err)
		b.register(name, string(text))
	}
	b.page, err = browser.Page(proto.TargetCreateTarget{})
	b.check(err)
	b.page = b.page.WithPanic(func(fault any) { t.Fatal(fault) })
	b.page.MustEvalOnNewDocument(watch)
	t.Cleanup(func() {
		if faults := b.eval(`() => window.faults?.join("\n") ?? ""`); faults != "" {
			t.Errorf("the page had faults:\n%s", faults)
		}
		b.check(b.page.Close())
	})
	return b
}

func (b *tab) check(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
}

// register stores a file without the page, and returns the id of its last record.
func (b *tab) register(name, text string) (id string) {
	b.t.Helper()
	inputs := []registry.Input{{Name: name, Reader: strings.NewReader(text)}}
	for verdict, err := range b.registry.Register(b.t.Context(), registry.RegisterRequest{Inputs: inputs}) {
		if b.check(err); verdict.Error != "" {
			b.t.Fatal(verdict.Error)
		}
		id = verdict.ID
	}
	return id
}

func (b *tab) compounds() uint64 {
	b.t.Helper()
	stats, err := b.registry.Stats(b.t.Context())
	b.check(err)
	return stats.Compounds
}

func (b *tab) visit(address string) {
	b.page.MustNavigate(b.server.URL + "/#/" + address)
	b.until(`() => new Promise((done) => setTimeout(done, 0, true))`) // lets the old view go
}

func (b *tab) eval(function string, arguments ...any) string {
	return b.page.MustEval(function, arguments...).Str()
}

// until waits for a function to return true in the page.
func (b *tab) until(function string, arguments ...any) {
	b.t.Helper()
	for start := time.Now(); ; time.Sleep(25 * time.Millisecond) {
		if result, err := b.page.Eval(function, arguments...); err == nil && result.Value.Bool() {
			return
		}
		if time.Since(start) > patience {
			wanted, _ := json.Marshal(arguments)
			b.t.Fatalf("waited in vain for %s %s; the page shows:\n%s", function, wanted, b.eval(`() => document.body.innerText`))
		}
	}
}

// see waits for an element that holds some text.
func (b *tab) see(selector, text string) {
	b.t.Helper()
	b.until(`(s, text) => [...document.querySelectorAll(s)].some((e) => e.textContent.includes(text))`, selector, text)
}

// count waits until a selector has n elements.
func (b *tab) count(selector string, n int) {
	b.t.Helper()
	b.until(`(s, n) => document.querySelectorAll(s).length === n`, selector, n)
}

// find waits for an element, and for the view to stop moving.
func (b *tab) find(selector string) *rod.Element {
	b.t.Helper()
	b.until(`(s) => !!document.querySelector(s) && !document.querySelector("[aria-busy]")`, selector)
	return b.page.MustElement(selector)
}

// point moves the mouse to a fraction of the way across an element.
func (b *tab) point(selector string, across float64) {
	b.t.Helper()
	at := b.find(selector).MustEval(`(across) => {
		this.scrollIntoView({block: "nearest"});
		const box = this.getBoundingClientRect();
		return [box.x + box.width * across, box.y + box.height / 2];
	}`, across).Arr()
	b.page.Mouse.MustMoveTo(at[0].Num(), at[1].Num())
}

func (b *tab) click(selector string) {
	b.t.Helper()
	b.point(selector, 0.5)
	b.page.Mouse.MustClick(proto.InputMouseButtonLeft)
}

// enter replaces the text of a field.
func (b *tab) enter(selector, text string) {
	b.t.Helper()
	b.find(selector).MustEval(`() => { this.focus(); this.select() }`)
	b.page.MustInsertText(text)
}
