package api

import (
	"context"
	"errors"
	"iter"
	"reflect"
)

// Target is where an operation runs: a Backend, or the server of a *Client.
type Target interface{ isTarget() }

func (Backend) isTarget() {}
func (*Client) isTarget() {}

// None is the request of an operation that takes nothing.
type None = struct{}

// Stream is an operation whose answer is rows.
type Stream[Request, Row any] struct {
	*Operation
	method func(Backend, context.Context, Request) iter.Seq2[Row, error]
}

// Rows runs the operation.
func (e Stream[Request, Row]) Rows(ctx context.Context, t Target, req Request) iter.Seq2[Row, error] {
	if c, remote := t.(*Client); remote {
		return remoteRows[Row](ctx, c, e.Operation, req)
	}
	return e.method(t.(Backend), ctx, req)
}

// Single is an operation whose answer is one result.
type Single[Request, Result any] struct {
	*Operation
	asRow Stream[Request, Result]
}

// Result runs the operation.
func (e Single[Request, Result]) Result(ctx context.Context, t Target, req Request) (result Result, err error) {
	err = errNoResult
	for row, fault := range e.asRow.Rows(ctx, t, req) {
		if err = fault; err == nil {
			result = row
		}
	}
	return result, err
}

var errNoResult = errors.New("the server's answer holds no result")

func stream[Request, Row any](name string, traits Trait, summary string, method func(Backend, context.Context, Request) iter.Seq2[Row, error]) Stream[Request, Row] {
	o := &Operation{
		Name: name, Summary: summary, Streams: true, traits: traits,
		request: reflect.TypeFor[Request](), result: reflect.TypeFor[Row](),
		run: func(b Backend, ctx context.Context, request any) iter.Seq2[any, error] {
			return func(yield func(any, error) bool) {
				method(b, ctx, *request.(*Request))(func(row Row, err error) bool { return yield(row, err) })
			}
		},
	}
	operations = append(operations, o)
	return Stream[Request, Row]{o, method}
}

func single[Request, Result any](name string, traits Trait, summary string, method func(Backend, context.Context, Request) (Result, error)) Single[Request, Result] {
	e := stream(name, traits, summary, func(b Backend, ctx context.Context, request Request) iter.Seq2[Result, error] {
		return func(yield func(Result, error) bool) { yield(method(b, ctx, request)) }
	})
	e.Streams = false
	return Single[Request, Result]{e.Operation, e}
}

func noRequest[Result any](method func(Backend, context.Context) (Result, error)) func(Backend, context.Context, None) (Result, error) {
	return func(b Backend, ctx context.Context, _ None) (Result, error) { return method(b, ctx) }
}
