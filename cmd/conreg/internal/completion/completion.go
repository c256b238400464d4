// Package completion writes shell completion scripts from the commands' own help.
//
// A script holds its tables and never calls conreg. urfave/cli's completion is
// not used, since it runs the half-typed line with one more flag, and after "--"
// that runs the command itself.
//
// Every script walks the words typed so far, to learn the command and whether
// an option awaits its value, and then makes that place's offer.
package completion

import (
	"embed"
	"io"
	"strings"
	"text/template"

	"github.com/urfave/cli/v2"
)

// Shells names the shells that have a script.
var Shells = []string{"bash", "zsh", "fish", "powershell"}

//go:embed *.tmpl
var templates embed.FS

// Write writes app's script for one of Shells.
func Write(w io.Writer, shell string, app *cli.App) error {
	escape := strings.NewReplacer(`'`, `'\''`)
	switch shell {
	case "fish":
		escape = strings.NewReplacer(`'`, `\'`, `\`, `\\`)
	case "powershell": // which takes curly quotes for straight ones
		escape = strings.NewReplacer(`'`, `''`, "‘", "‘‘", "’", "’’")
	}
	quote := func(text string) string { return "'" + escape.Replace(text) + "'" }
	script, err := template.New(shell+".tmpl").Funcs(template.FuncMap{"quote": quote}).ParseFS(templates, shell+".tmpl")
	if err != nil {
		return err
	}
	return script.Execute(w, table(app.Name, &cli.Command{Subcommands: app.Commands, Flags: []cli.Flag{cli.VersionFlag}}))
}
