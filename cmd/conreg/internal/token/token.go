// Package token keeps a server's access tokens in a file. A secret is 256 random
// bits, so its SHA-256 is all that need be stored and cannot be guessed from. The
// file is replaced whole at each change and read for each request, so a change
// takes effect at once in a running server.
package token

import (
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/gofrs/flock"
	"github.com/rogpeppe/go-internal/robustio"

	"github.com/conreg/conreg/internal/atomicfile"
)

const (
	secretPrefix = "conreg_" // lets a scanner find a leaked one
	secretBytes  = 32
	maxName      = 64
)

// Token is what is known of a secret.
type Token struct {
	Name    string    `json:"name"`
	Write   bool      `json:"write"`
	Created time.Time `json:"created"`
	Revoked time.Time `json:"revoked,omitzero"`
	Hash    string    `json:"sha256,omitempty"`
}

// Valid reports whether the token has not been revoked.
func (t Token) Valid() bool { return t.Revoked.IsZero() }

// Find returns the valid token whose secret this is.
func Find(tokens []Token, secret string) (Token, bool) {
	given := []byte(hash(secret))
	for _, t := range tokens {
		if subtle.ConstantTimeCompare(given, []byte(t.Hash)) == 1 && t.Valid() {
			return t, true
		}
	}
	return Token{}, false
}

func hash(secret string) string {
	sum := sha256.Sum256([]byte(secret))
	return hex.EncodeToString(sum[:])
}

// File is the path of a file of tokens.
type File string

// List returns every token, revoked or not, the oldest first. A missing file has none.
func (f File) List() (tokens []Token, err error) {
	text, err := robustio.ReadFile(string(f))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	if err := json.Unmarshal(text, &tokens); err != nil {
		return nil, fmt.Errorf("%s is not a file of tokens: %w", f, err)
	}
	return tokens, nil
}

// CheckName refuses a name that would not read plainly in a history.
func CheckName(name string) error {
	unprintable := func(r rune) bool { return !unicode.IsPrint(r) || r == utf8.RuneError }
	if name == "" || name != strings.TrimSpace(name) || utf8.RuneCountInString(name) > maxName || strings.ContainsFunc(name, unprintable) {
		return fmt.Errorf("a token's name is 1 to %d printable characters with no space at either end, and %q is not", maxName, name)
	}
	return nil
}

// Add makes a token and returns its secret, which cannot be had again.
func (f File) Add(name string, write bool) (secret string, err error) {
	if err := CheckName(name); err != nil {
		return "", err
	}
	random := make([]byte, secretBytes)
	_, _ = rand.Read(random) // it never fails
	secret = secretPrefix + hex.EncodeToString(random)
	if err := os.MkdirAll(filepath.Dir(string(f)), 0o777); err != nil {
		return "", err
	}
	return secret, f.change(func(tokens []Token) ([]Token, error) {
		if indexOf(tokens, name) >= 0 {
			return nil, fmt.Errorf("there is a token named %q already; revoke it first, or choose another name", name)
		}
		return append(tokens, Token{Name: name, Write: write, Created: now(), Hash: hash(secret)}), nil
	})
}

// Revoke ends a token. Its entry stays, so that revoking the last does not open a server to all.
func (f File) Revoke(name string) error {
	return f.change(func(tokens []Token) ([]Token, error) {
		i := indexOf(tokens, name)
		if i < 0 {
			return nil, fmt.Errorf("there is no valid token named %q; `conreg token list` shows them", name)
		}
		tokens[i].Revoked = now()
		return tokens, nil
	})
}

func now() time.Time { return time.Now().UTC().Truncate(time.Second) }

func indexOf(tokens []Token, name string) int {
	return slices.IndexFunc(tokens, func(t Token) bool { return t.Valid() && strings.EqualFold(t.Name, name) })
}

func (f File) change(edit func([]Token) ([]Token, error)) (err error) {
	lock := flock.New(atomicfile.Target(string(f)) + ".lock") // the same for every link to the file
	if err := lock.Lock(); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, lock.Close()) }()
	tokens, err := f.List()
	if err == nil {
		tokens, err = edit(tokens)
	}
	if err != nil {
		return err
	}
	text, err := json.MarshalIndent(tokens, "", "  ")
	if err != nil {
		return err
	}
	file, err := atomicfile.Overwrite(string(f), 0o600)
	if err != nil {
		return err
	}
	defer file.Discard()
	if _, err := file.Write(append(text, '\n')); err != nil {
		return err
	}
	return file.Commit()
}
