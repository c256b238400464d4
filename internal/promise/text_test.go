package promise

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"regexp"
	"testing"
)

// inspect visits every node of the library's files.
func inspect(t *testing.T, visit func(file string, at token.Position, n ast.Node)) {
	positions := token.NewFileSet()
	for _, file := range sources(t) {
		tree, err := parser.ParseFile(positions, filepath.Join(root, file), nil, parser.ParseComments|parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		for n := range ast.Preorder(tree) {
			visit(file, positions.Position(n.Pos()), n)
		}
	}
}

// A Go caller has no flags, so a message must make sense without them.
func TestMessagesNameFlagsOnlyInParentheses(t *testing.T) {
	aside, flag := regexp.MustCompile(`\([^()]*\)`), regexp.MustCompile(`\B--[a-z0-9]`)
	inspect(t, func(_ string, at token.Position, n ast.Node) {
		if text, ok := n.(*ast.BasicLit); ok && flag.MatchString(aside.ReplaceAllString(text.Value, "")) {
			t.Errorf("%v: say it in words, as in \"raise the effort (--effort)\": %s", at, text.Value)
		}
	})
}

func TestExportedDeclarationsHaveComments(t *testing.T) {
	inspect(t, func(file string, at token.Position, n ast.Node) {
		var bare []*ast.Ident
		switch n := n.(type) {
		case *ast.FuncDecl:
			if n.Doc == nil && (n.Recv == nil || exportedReceiver(n.Recv.List[0].Type) && !conventional[n.Name.Name]) {
				bare = append(bare, n.Name)
			}
		case *ast.GenDecl:
			for _, spec := range n.Specs {
				if s, ok := spec.(*ast.TypeSpec); ok && n.Doc == nil && s.Doc == nil {
					bare = append(bare, s.Name)
				} else if s, ok := spec.(*ast.ValueSpec); ok && n.Doc == nil && s.Doc == nil && s.Comment == nil {
					bare = append(bare, s.Names...)
				}
			}
		}
		for _, name := range bare {
			if name.IsExported() && importable(file) {
				t.Errorf("%v: %s has no comment", at, name)
			}
		}
	})
}

// conventional methods say all by their names.
var conventional = map[string]bool{"String": true, "Error": true, "Unwrap": true}

func exportedReceiver(receiver ast.Expr) bool {
	for n := range ast.Preorder(receiver) {
		if name, ok := n.(*ast.Ident); ok {
			return name.IsExported()
		}
	}
	return false
}
