package api

import (
	"encoding/json"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/conreg/conreg/registry"
)

// DocumentPath is where the OpenAPI document is served.
const DocumentPath = Prefix + "openapi.json"

type node = map[string]any

const overview = "Post a request as JSON, or give its fields as query parameters. An answer in rows is JSON Lines: " +
	"each line is a row or a Control, and the last is a Control of kind end or error. If it is not, the answer was cut short."

// Document returns the OpenAPI 3.1 description of the table, made from the Go
// types of its requests and results.
func Document(version string) ([]byte, error) {
	s, paths := make(schemas), make(node)
	for _, o := range operations {
		id := strings.ReplaceAll(o.Name, "/", "_")
		path := node{"post": node{
			"operationId": id, "summary": o.Summary, "responses": s.responses(o),
			"parameters": s.parameters(o, true), "requestBody": s.body(o),
		}}
		if !o.Is(Writes) {
			path["get"] = node{"operationId": "get_" + id, "summary": o.Summary, "responses": s.responses(o), "parameters": s.parameters(o, false)}
		}
		paths[Prefix+o.Name] = path
	}
	return json.MarshalIndent(node{
		"openapi":    "3.1.0",
		"info":       node{"title": "conreg", "version": version, "description": overview},
		"paths":      paths,
		"security":   []node{{"token": []string{}}, {}},
		"components": node{"schemas": s, "securitySchemes": node{"token": node{"type": "http", "scheme": "bearer"}}},
	}, "", " ")
}

// schemas holds the named types that have been met.
type schemas map[string]node

func (s schemas) body(o *Operation) node {
	content := node{"application/json": node{"schema": s.of(o.request, false)}}
	if o.TakesFiles() {
		content["multipart/form-data"] = node{"schema": node{
			"type": "object", "description": "The request first, and then the files that its inputs name by part.",
			"properties": node{"request": s.of(o.request, false), "file": node{"type": "array", "items": node{"contentMediaType": "application/octet-stream"}}},
		}}
	}
	if _, ok := fileField(o.request); ok {
		content["application/octet-stream"] = node{}
	}
	return node{"content": content}
}

func (s schemas) parameters(o *Operation, post bool) (list []node) {
	add := func(name, description string, t reflect.Type) {
		p, item := node{"name": name, "in": "query"}, t
		if description != "" {
			p["description"] = description
		}
		if t.Kind() == reflect.Slice {
			item = t.Elem()
		}
		schema := s.of(item, false)
		if kind := jsonType(item); isSource(item) {
			schema = node{"type": "string"}
		} else if kind == "object" || kind == "array" {
			schema = node{"type": "string", "contentMediaType": "application/json", "contentSchema": schema}
		}
		if p["schema"] = schema; item != t {
			p["schema"] = node{"type": "array", "items": schema}
		}
		list = append(list, p)
	}
	text, flag := reflect.TypeFor[string](), reflect.TypeFor[bool]()
	for _, f := range fieldsOf(o.request) {
		add(f.key, "", f.Type)
	}
	if f, ok := fileField(o.request); ok && post {
		add(FileParameter, "The body is a file, to be known by this name, and is the request's "+f.key+".", text)
		for _, option := range fieldsOf(reflect.TypeFor[registry.ReadOptions]()) {
			add(option.key, "How to read that file.", option.Type)
		}
	}
	add(ProgressParameter, "Send progress lines.", flag)
	if o == Register.Operation {
		add(RejectsParameter, "Send the rejected records in reject lines.", flag)
	}
	if o.Is(Split) {
		add(ShardParameter, "Between nodes: answer for this shard alone, which must be the node's.", text)
		add(RevisionParameter, "Between nodes: the state of the registry that the node must hold.", text)
	}
	return list
}

func (s schemas) responses(o *Operation) node {
	result, control := s.of(o.result, true), s.of(reflect.TypeFor[Control](), true)
	content := node{Lines: node{"schema": node{"anyOf": []node{control, result}}}}
	if !o.Streams {
		content["application/json"] = node{"schema": result}
	}
	byStatus := make(map[string][]string)
	for _, entry := range codes {
		if entry.code != Left {
			status := strconv.Itoa(entry.status)
			byStatus[status] = append(byStatus[status], string(entry.code))
		}
	}
	responses := node{"200": node{"description": "The answer.", "content": content}}
	for status, names := range byStatus {
		responses[status] = node{"description": strings.Join(names, ", "), "content": node{"application/json": node{"schema": control}}}
	}
	return responses
}

// of returns a type's schema. Only answers have required fields, so a type has a schema for each use.
func (s schemas) of(t reflect.Type, answer bool) node {
	switch kind := jsonType(t); {
	case isSource(t):
		return node{"anyOf": []node{{"type": "string"}, s.of(reflect.TypeFor[source](), false)}}
	case t.Kind() == reflect.Pointer:
		return s.of(t.Elem(), answer)
	case t == reflect.TypeFor[time.Time]():
		return node{"type": kind, "format": "date-time"}
	case t == reflect.TypeFor[[]byte]():
		return node{"type": kind, "contentEncoding": "base64"}
	case t.Kind() == reflect.Array:
		return node{"type": kind, "items": s.of(t.Elem(), answer), "minItems": t.Len(), "maxItems": t.Len()}
	case t.Kind() == reflect.Slice && answer: // an empty list is left out, and is never null
		return node{"type": kind, "items": s.of(t.Elem(), answer)}
	case t.Kind() == reflect.Slice:
		return node{"type": []string{kind, "null"}, "items": s.of(t.Elem(), answer)}
	case t.Kind() == reflect.Map:
		return node{"type": kind, "additionalProperties": s.of(t.Elem(), answer)}
	case t.Kind() != reflect.Struct || t.Name() == "":
		return node{"type": kind}
	}
	name := strings.ToUpper(t.Name()[:1]) + t.Name()[1:]
	if !answer && !strings.HasSuffix(name, "Request") {
		name += "Given"
	}
	if s[name] == nil {
		properties, required := make(node), []string{}
		s[name] = node{"type": "object", "properties": properties}
		for _, f := range fieldsOf(t) {
			if properties[f.key] = s.of(f.Type, answer); !f.optional {
				required = append(required, f.key)
			}
		}
		if answer {
			s[name]["required"] = required
		} else {
			s[name]["additionalProperties"] = false
		}
	}
	return node{"$ref": "#/components/schemas/" + name}
}

func jsonType(t reflect.Type) string {
	switch kind := t.Kind(); {
	case kind == reflect.Pointer:
		return jsonType(t.Elem())
	case kind == reflect.String, t == reflect.TypeFor[time.Time](), t == reflect.TypeFor[[]byte]():
		return "string"
	case kind == reflect.Bool:
		return "boolean"
	case kind == reflect.Float32, kind == reflect.Float64:
		return "number"
	case reflect.Int <= kind && kind <= reflect.Uint64:
		return "integer"
	case kind == reflect.Slice, kind == reflect.Array:
		return "array"
	}
	return "object"
}
