package command

import (
	"bytes"
	"reflect"
	"testing"

	"github.com/conreg/conreg/registry"
)

// A field that is added to the row fails this until appendPlain knows of it.
func TestPlainRowsAreWrittenAsAllOthersAre(t *testing.T) {
	var got, want bytes.Buffer
	var allText registry.Identified
	for _, field := range reflect.VisibleFields(reflect.TypeFor[registry.Identified]()) {
		for _, text := range []string{`a"b`, `F/C=C\F`, "\x1b", "\x7f", "é\u202e", "<plain & simple>"} {
			row := registry.Identified{Origin: registry.Origin{Record: 1}}
			switch v := reflect.ValueOf(&row).Elem().FieldByIndex(field.Index); v.Kind() {
			case reflect.String:
				v.SetString(text)
				reflect.ValueOf(&allText).Elem().FieldByIndex(field.Index).SetString(text)
			case reflect.Slice:
				v.Set(reflect.MakeSlice(v.Type(), 1, 1))
			case reflect.Pointer:
				v.Set(reflect.New(v.Type().Elem()))
			case reflect.Int:
				v.SetInt(7)
				allText.Record = 7
			case reflect.Struct: // its fields are visited too
			default:
				t.Fatalf("%s is of a kind that this test cannot fill", field.Name)
			}
			for _, row := range []registry.Identified{row, allText} {
				_, _ = newJSONLines(&got).write(&row), newJSONLines(&want).write(row)
			}
		}
	}
	if _, plain := appendPlain(nil, &allText); !plain || got.String() != want.String() {
		t.Errorf("plain: %v\ngot  %s\nwant %s", plain, &got, &want)
	}
}
