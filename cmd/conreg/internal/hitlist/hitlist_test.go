package hitlist

import (
	"fmt"
	"strings"
	"testing"

	"github.com/conreg/conreg/registry"
)

func TestHitLists(t *testing.T) {
	for text, want := range map[string]string{
		"\ufeffCR-000001\r\n\r\ncr-2.3 a name\n":                                       "[{CR-000001 []} {cr-2.3 []}]",
		`{"record":1}` + "\n" + `{"id":"CR-000007","atoms":[2,3]}`:                     "[{CR-000007 [2 3]}]",
		`{"id":"CR-000007","conformer":"CR-000007.2"}`:                                 "[{CR-000007.2 []}]",
		"RECORD  ID  CONFORMER\n1  CR-000004  CR-000004.1\n2  not found\n3  CR-000005": "[{CR-000004.1 []} {CR-000005 []}]",
		"record  conformer  shells\n1  CR-000004.1  4\n":                               "[{CR-000004.1 []}]",
	} {
		if list, _, err := Read(strings.NewReader(text)); !Begins([]byte(text)) || err != nil || fmt.Sprint(list) != want {
			t.Errorf("%q: got %v, %v", text, list, err)
		}
	}
	for _, text := range []string{
		"", "CCO CR-000001\n", "id,smiles\nCR-000001,CCO\n", `{"id":"7","smiles":"CCO"}`,
		"CR-000001\n\n\n  1  0  0  0  0  0  0  0  0  0999 V2000\n",
	} {
		if Begins([]byte(text)) {
			t.Errorf("%q was taken for a hit list", text)
		}
	}
	if _, _, err := Read(strings.NewReader("CR-1\nCCO\n")); err == nil || !strings.Contains(err.Error(), "line 2") {
		t.Errorf("a stray line gave %v", err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add("ID NAME\nCR-000001 CR-000001.2\n{\"id\":\"cr-3\",\"atoms\":[1]}")
	f.Fuzz(func(t *testing.T, text string) {
		list, _, _ := Read(strings.NewReader(text))
		for _, hit := range list {
			if !registry.IsID(hit.ID) {
				t.Errorf("%q is no id", hit.ID)
			}
		}
	})
}
