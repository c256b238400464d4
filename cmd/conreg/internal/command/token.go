package command

import (
	"fmt"
	"path/filepath"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/token"
	"github.com/conreg/conreg/internal/place"
)

// tokenFileName starts with a dot, so that a directory with nothing else can still become a registry.
const tokenFileName = ".tokens.json"

func tokensFlag() cli.Flag {
	return &cli.StringFlag{Name: "tokens", EnvVars: []string{"CONREG_TOKENS"}, Usage: "the `FILE` of tokens", DefaultText: tokenFileName + " in the registry's directory"}
}

// tokenFile is empty for a registry that has no directory, unless --tokens names one.
func (s *session) tokenFile() token.File {
	if path := s.String("tokens"); path != "" || !place.IsDirectory(s.String("db")) {
		return token.File(path)
	}
	return token.File(filepath.Join(s.String("db"), tokenFileName))
}

func tokenCommand() *cli.Command {
	where := func() []cli.Flag { return []cli.Flag{dbFlag("the registry's `DIRECTORY`"), tokensFlag()} }
	return &cli.Command{
		Name:      "token",
		Category:  keepingGroup,
		Usage:     "give and revoke access to a server",
		UsageText: "conreg token COMMAND [options] [arguments]",
		Description: describe("Run these on the server's machine. They take effect at once, also while it is serving.\n"+
			"From the first token on, every request needs one, and its name goes into the history.",
			"conreg token add ada --write --db lab.db"),
		Subcommands: []*cli.Command{{
			Name: "add", Usage: "make a token and print its secret", ArgsUsage: "NAME",
			Description: describe("Only a hash is kept, so the secret is shown this once. Its user puts it in CONREG_TOKEN.",
				"conreg token add ada --write", "conreg token add dashboard"),
			Flags:  flags([]cli.Flag{switchFlag("write", "allow changes as well as reading")}, where()),
			Action: tokenAction(1, runTokenAdd),
		}, {
			Name: "list", Usage: "list the tokens",
			Description: describe("Revoked tokens stay in the list.", "conreg token list --db lab.db"),
			Flags:       flags(where(), jsonFlags()),
			Action:      tokenAction(0, runTokenList),
		}, {
			Name: "revoke", Usage: "end a token", ArgsUsage: "NAME",
			Description: describe("The next request with it is refused. The name can then be given a new token.", "conreg token revoke ada --db lab.db"),
			Flags:       where(),
			Action:      tokenAction(1, runTokenRevoke),
		}},
	}
}

func tokenAction(arguments int, run func(*session, token.File) error) cli.ActionFunc {
	return action(func(s *session) error {
		if _, err := s.arguments(arguments, arguments); err != nil {
			return err
		}
		if s.tokenFile() == "" {
			return usagef("tokens are kept in a file on the server's machine: name the registry's directory with --db, or the file with --tokens")
		}
		return run(s, s.tokenFile())
	})
}

func runTokenAdd(s *session, file token.File) error {
	name := s.Args().First()
	if err := token.CheckName(name); err != nil {
		return usageError{err}
	}
	secret, err := file.Add(name, s.Bool("write"))
	if err != nil {
		return err
	}
	s.linef("%s", secret)
	if err := s.screen.Flush(); err != nil {
		if failure := file.Revoke(name); failure != nil {
			return fmt.Errorf("the secret could not be printed (%w), and its token not revoked: %w", err, failure)
		}
		return fmt.Errorf("the secret could not be printed, so its token is revoked: %w", err)
	}
	s.noticef("That is the %s token of %s, which is not shown again. Its hash is in %s.", access(s.Bool("write")), name, file)
	return nil
}

func access(write bool) string {
	if write {
		return "write"
	}
	return "read"
}

func runTokenList(s *session, file token.File) error {
	tokens, err := file.List()
	if err != nil {
		return err
	}
	return printRows(s, func(yield func(token.Token, error) bool) {
		for _, t := range tokens {
			if t.Hash = ""; !yield(t, nil) {
				return
			}
		}
	}, view[token.Token]{
		columns: []string{"name", "access", "created", "revoked"},
		cells: func(t token.Token) []string {
			cells := []string{t.Name, access(t.Write), t.Created.Format(time.DateOnly), ""}
			if !t.Valid() {
				cells[3] = t.Revoked.Format(time.DateOnly)
			}
			return cells
		},
		none: "There are no tokens in " + string(file) + ".",
	})
}

func runTokenRevoke(s *session, file token.File) error {
	err := file.Revoke(s.Args().First())
	if err == nil {
		s.noticef("The token of %s is revoked.", s.Args().First())
	}
	return err
}
