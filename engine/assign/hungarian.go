package assign

import (
	"math"
	"slices"

	"github.com/conreg/conreg/engine/internal/halt"
)

// cheapest pairs rows with columns, as many as the fewer of them, at the least
// total cost. It returns each row's column, or -1. The method is the Hungarian
// one, as shortest augmenting paths under reduced costs.
func cheapest(watch *halt.Watch, rows, columns int, cost func(row, column int) float64) []int {
	if rows > columns {
		return invert(cheapest(watch, columns, rows, func(c, r int) float64 { return cost(r, c) }), rows)
	}
	columnOf, rowOf := slices.Repeat([]int{-1}, rows), slices.Repeat([]int{-1}, columns)
	price, distance := make([]float64, columns), make([]float64, columns)
	from, settled := make([]int, columns), make([]bool, columns)
	for start := range rows {
		clear(settled)
		for c := range distance {
			distance[c] = math.Inf(1)
		}
		end := -1
		for row, reached := start, 0.0; row >= 0; {
			watch.Step(columns)
			end = -1
			for c := range columns {
				if settled[c] {
					continue
				}
				if d := reached + cost(row, c) - price[c]; d < distance[c] {
					distance[c], from[c] = d, row
				}
				if end < 0 || distance[c] < distance[end] || distance[c] == distance[end] && rowOf[c] < 0 {
					end = c
				}
			}
			if settled[end], row = true, rowOf[end]; row >= 0 {
				reached = distance[end] - cost(row, end) + price[end]
			}
		}
		for c := range columns {
			if settled[c] {
				price[c] += distance[c] - distance[end]
			}
		}
		for end >= 0 {
			row := from[end]
			rowOf[end] = row
			columnOf[row], end = end, columnOf[row]
		}
	}
	return columnOf
}

func invert(to []int, n int) []int {
	from := slices.Repeat([]int{-1}, n)
	for i, j := range to {
		from[j] = i
	}
	return from
}
