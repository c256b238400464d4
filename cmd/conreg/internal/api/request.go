package api

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"maps"
	"net/url"
	"reflect"
	"slices"
	"strings"

	"github.com/conreg/conreg/registry"
)

// Request is a decoded request for one operation.
type Request struct {
	operation *Operation
	value     reflect.Value // a pointer to the library's request
}

// Decode reads a request from its JSON body, which may be empty, and its query
// parameters. part, unless nil, opens a part of the upload, counted from 1.
func (o *Operation) Decode(body []byte, query url.Values, part func(int) io.Reader) (*Request, error) {
	object := make(map[string]json.RawMessage)
	if len(bytes.TrimSpace(body)) > 0 {
		if err := json.Unmarshal(body, &object); err != nil || object == nil {
			return nil, Errorf(Invalid, "the body is not a JSON object (%s); to send a file as the body, add ?file=NAME", describe(err))
		}
	}
	r := &Request{o, reflect.New(o.request)}
	err := o.addParameters(object, query)
	if err == nil {
		err = (&decoder{part: part, taken: make(map[int]bool)}).object(object, r.value.Elem())
	}
	if err != nil {
		return nil, &Error{Invalid, err.Error()}
	}
	return r, nil
}

// Run performs the request.
func (r *Request) Run(ctx context.Context, b Backend) iter.Seq2[any, error] {
	return r.operation.run(b, ctx, r.value.Interface())
}

// Writes reports whether the request would change the registry.
func (r *Request) Writes() bool {
	switch req := r.value.Interface().(type) {
	case *registry.RegisterRequest:
		return !req.DryRun
	case *registry.RefileRequest:
		return req.Apply
	}
	return r.operation.Is(Writes)
}

// Sign replaces the name that the request would leave in the history.
func (r *Request) Sign(who string) {
	if f, ok := fieldNamed(fieldsOf(r.operation.request), "who"); ok {
		r.value.Elem().FieldByIndex(f.Index).SetString(who)
	}
}

// SaveRejects sets Rejects, if the request is to register.
func (r *Request) SaveRejects(create func(part int, extension string) (io.WriteCloser, error)) {
	if req, ok := r.value.Interface().(*registry.RegisterRequest); ok {
		req.Rejects = create
	}
}

// TakesFiles reports whether the operation has inputs.
func (o *Operation) TakesFiles() bool { return holdsSource(o.request) }

// addParameters puts query parameters among a body's fields.
func (o *Operation) addParameters(object map[string]json.RawMessage, query url.Values) error {
	fields, options := fieldsOf(o.request), make(map[string]json.RawMessage)
	for _, key := range slices.Sorted(maps.Keys(query)) {
		into := object
		f, known := fieldNamed(fields, key)
		if !known && query.Has(FileParameter) {
			into = options
			f, known = fieldNamed(fieldsOf(reflect.TypeFor[registry.ReadOptions]()), key)
		}
		switch {
		case slices.Contains([]string{FileParameter, ProgressParameter, RejectsParameter, ShardParameter, RevisionParameter}, key):
		case !known:
			return unknownField(key, fields)
		case into[key] != nil || len(query[key]) > 1 && f.Type.Kind() != reflect.Slice:
			return fmt.Errorf("%s is given twice", key)
		default:
			into[key] = parameter(f.Type, query[key])
		}
	}
	if !query.Has(FileParameter) {
		return nil
	}
	f, ok := fileField(o.request)
	if !ok || object[f.key] != nil {
		return errors.New("this request has no place for a file as its body")
	}
	file, err := json.Marshal(map[string]any{"part": 1, "name": query.Get(FileParameter), "options": options})
	if err != nil {
		return errors.New("racemic is true or false, and charge is a whole number")
	}
	if object[f.key] = file; f.Type.Kind() == reflect.Slice {
		object[f.key] = slices.Concat([]byte("["), file, []byte("]"))
	}
	return nil
}

// parameter turns a query parameter into JSON. Text is taken as it is, and
// anything else is JSON already; a list has one parameter for each item.
func parameter(t reflect.Type, values []string) json.RawMessage {
	switch {
	case t.Kind() == reflect.Slice:
		items := make([][]byte, len(values))
		for i := range values {
			items[i] = parameter(t.Elem(), values[i:])
		}
		return slices.Concat([]byte("["), bytes.Join(items, []byte(",")), []byte("]"))
	case t.Kind() == reflect.String, isSource(t), !json.Valid([]byte(values[0])):
		quoted, _ := json.Marshal(values[0]) // a string cannot fail
		return quoted
	}
	return json.RawMessage(values[0])
}

func unknownField(key string, fields []field) error {
	if len(fields) == 0 {
		return fmt.Errorf("there is no field %.40q, nor any other", key)
	}
	keys := make([]string, len(fields))
	for i, f := range fields {
		keys[i] = f.key
	}
	return fmt.Errorf("there is no field %.40q; the fields are %s", key, strings.Join(keys, ", "))
}

// maxInputs bounds the memory of a request, in which an input takes 50 times its shortest text.
const maxInputs = 100_000

type decoder struct {
	part  func(int) io.Reader
	taken map[int]bool
}

func (d *decoder) value(text json.RawMessage, v reflect.Value) error {
	switch t := v.Type(); {
	case !holdsSource(t):
		return decodeStrictly(text, v.Addr().Interface())
	case string(text) == "null":
		return nil
	case isSource(t):
		return d.source(text, v)
	case t.Kind() == reflect.Pointer:
		v.Set(reflect.New(t.Elem()))
		return d.value(text, v.Elem())
	case t.Kind() == reflect.Slice:
		return d.list(text, v)
	}
	var object map[string]json.RawMessage
	if err := decodeStrictly(text, &object); err != nil {
		return err
	}
	return d.object(object, v)
}

func (d *decoder) list(text json.RawMessage, v reflect.Value) error {
	items := json.NewDecoder(bytes.NewReader(text))
	if open, _ := items.Token(); open != json.Delim('[') {
		return errors.New("a list is wanted")
	}
	for i := 0; items.More(); i++ {
		if i == maxInputs {
			return fmt.Errorf("a list holds at most %d inputs; send them as one file", maxInputs)
		}
		var item json.RawMessage
		v.Set(reflect.Append(v, reflect.Zero(v.Type().Elem())))
		err := items.Decode(&item)
		if err == nil {
			err = d.value(item, v.Index(i))
		}
		if err != nil {
			return fmt.Errorf("item %d: %w", i+1, err)
		}
	}
	return nil
}

func (d *decoder) object(object map[string]json.RawMessage, v reflect.Value) error {
	fields := fieldsOf(v.Type())
	for _, key := range slices.Sorted(maps.Keys(object)) {
		f, ok := fieldNamed(fields, key)
		if !ok {
			return unknownField(key, fields)
		}
		if err := d.value(object[key], v.FieldByIndex(f.Index)); err != nil {
			return fmt.Errorf("%s: %w", key, err)
		}
	}
	return nil
}

func (d *decoder) source(text json.RawMessage, v reflect.Value) (err error) {
	var s source
	switch {
	case text[0] != '"':
		err = decodeStrictly(text, &s)
	case v.Type() == readerType:
		err = json.Unmarshal(text, &s.Text)
	default:
		err = json.Unmarshal(text, &s.SMILES)
	}
	if err != nil {
		return fmt.Errorf("%w; an input is a SMILES string, or an object with smiles, text or base64", err)
	}
	in := registry.Input{Name: s.Name, SMILES: s.SMILES, Options: s.Options}
	if in.Reader, err = d.open(s); err != nil {
		return err
	}
	if s.Options != (registry.ReadOptions{}) {
		err = s.Options.Validate()
	}
	if in.Reader != nil && in.Name == "" {
		in.Name = "the request"
	}
	if v.Type() == inputType {
		v.Set(reflect.ValueOf(in))
	} else if in.Reader != nil {
		v.Set(reflect.ValueOf(in.Reader))
	}
	return err
}

func (d *decoder) open(s source) (io.Reader, error) {
	given := slices.DeleteFunc([]bool{s.SMILES != "", s.Text != nil, s.Base64 != nil, s.Part != 0}, func(is bool) bool { return !is })
	switch {
	case len(given) > 1:
		return nil, errors.New("an input has only one of smiles, text, base64 and part")
	case len(given) == 0 && s.Name != "":
		return nil, errors.New("an input's name is only a label, and the server reads no files: send the content as text or base64")
	case s.Text != nil:
		return strings.NewReader(*s.Text), nil
	case s.Base64 != nil:
		return bytes.NewReader(s.Base64), nil
	case s.Part == 0:
		return nil, nil
	case d.part == nil || s.Part < 0 || d.taken[s.Part]:
		return nil, fmt.Errorf("there is no part %d to take; parts follow the request in a multipart body, and each is used once", s.Part)
	}
	d.taken[s.Part] = true
	return d.part(s.Part), nil
}

func decodeStrictly(text []byte, into any) error {
	d := json.NewDecoder(bytes.NewReader(text))
	d.DisallowUnknownFields()
	if err := d.Decode(into); err != nil {
		return errors.New(describe(err))
	}
	return nil
}

// describe words a fault in JSON without Go's names.
func describe(err error) string {
	if err == nil {
		return "it is null"
	}
	if fault, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return strings.TrimPrefix(fmt.Sprintf("%s: found %.40s, and want %s", fault.Field, fault.Value, jsonType(fault.Type)), ": ")
	}
	return fmt.Sprintf("%.200s", strings.TrimPrefix(err.Error(), "json: "))
}
