//go:build unix

package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/text"
)

const checkout = "../.."

// page is what the tests need of a page of the manual.
type page struct {
	path    string // from the checkout
	blocks  []block
	spans   []string // of code, in its prose
	links   []string
	anchors []string
}

type block struct {
	language, text string
	line           int
}

func readManual(t *testing.T) (pages []page) {
	paths, _ := filepath.Glob(filepath.Join(checkout, "docs", "*.md"))
	if len(paths) == 0 {
		t.Fatal("there are no pages in docs")
	}
	for _, path := range append(paths, filepath.Join(checkout, "README.md")) {
		source, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		pages = append(pages, parsePage(strings.TrimPrefix(path, checkout+"/"), source))
	}
	return pages
}

func parsePage(path string, source []byte) page {
	p := page{path: path}
	document := goldmark.New(goldmark.WithExtensions(extension.Table)).Parser().Parse(text.NewReader(source))
	for node := range descendants(document) {
		switch n := node.(type) {
		case *ast.FencedCodeBlock:
			p.blocks = append(p.blocks, blockOf(n, string(n.Language(source)), source))
		case *ast.CodeBlock:
			p.blocks = append(p.blocks, blockOf(n, "", source))
		case *ast.CodeSpan:
			p.spans = append(p.spans, plainText(n, source))
		case *ast.Link:
			p.links = append(p.links, string(n.Destination))
		case *ast.Image:
			p.links = append(p.links, string(n.Destination))
		case *ast.Heading:
			p.anchors = append(p.anchors, anchor(plainText(n, source)))
		}
	}
	return p
}

func descendants(root ast.Node) func(func(ast.Node) bool) {
	return func(yield func(ast.Node) bool) {
		_ = ast.Walk(root, func(n ast.Node, entering bool) (ast.WalkStatus, error) {
			if entering && !yield(n) {
				return ast.WalkStop, nil
			}
			return ast.WalkContinue, nil
		})
	}
}

func blockOf(n ast.Node, language string, source []byte) block {
	b := block{language: language, text: string(n.Lines().Value(source))}
	if n.Lines().Len() > 0 {
		b.line = 1 + bytes.Count(source[:n.Lines().At(0).Start], []byte("\n"))
	}
	return b
}

func plainText(root ast.Node, source []byte) (words string) {
	for n := range descendants(root) {
		if t, ok := n.(*ast.Text); ok {
			words += string(t.Value(source))
		}
	}
	return words
}

// anchor names a heading as GitHub does.
func anchor(heading string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == ' ':
			return '-'
		case r == '-', r == '_', unicode.IsLetter(r), unicode.IsDigit(r):
			return unicode.ToLower(r)
		}
		return -1
	}, heading)
}
