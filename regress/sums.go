package regress

import "math"

// These are the inner loops. Each has a case for SE(3)'s six numbers, which keeps its sums in registers.

// addWeighted adds Σ weights[i] · twists[i] to sum.
func addWeighted(sum, weights, twists []float64) {
	if len(sum) == 6 {
		var s0, s1, s2, s3, s4, s5 float64
		for i, w := range weights {
			x := (*[6]float64)(twists[6*i:])
			s0, s1, s2, s3, s4, s5 = s0+w*x[0], s1+w*x[1], s2+w*x[2], s3+w*x[3], s4+w*x[4], s5+w*x[5]
		}
		addTo(sum, s0, s1, s2, s3, s4, s5)
		return
	}
	for i, w := range weights {
		for k, x := range twists[i*len(sum):][:len(sum)] {
			sum[k] += w * x
		}
	}
}

// addByLevel adds weights[i] · twists[i] to the sum that index[i] names.
func addByLevel(sums []float64, index []uint16, weights, twists []float64, dim int) {
	if dim == 6 {
		for i, w := range weights {
			x, s := (*[6]float64)(twists[6*i:]), (*[6]float64)(sums[6*int(index[i]):])
			s[0], s[1], s[2], s[3], s[4], s[5] = s[0]+w*x[0], s[1]+w*x[1], s[2]+w*x[2], s[3]+w*x[3], s[4]+w*x[4], s[5]+w*x[5]
		}
		return
	}
	for i := range weights {
		addWeighted(sums[dim*int(index[i]):][:dim], weights[i:i+1], twists[dim*i:])
	}
}

// addScatter adds Σ weights[i] · twists[i] · twists[i]ᵀ to a symmetric matrix.
func addScatter(matrix, weights, twists []float64, dim int) {
	if dim == 6 {
		addScatter6(matrix, weights, twists)
	} else {
		for i := range weights {
			twist := twists[i*dim:][:dim]
			for j, x := range twist {
				x *= weights[i]
				row := matrix[j*dim:][:j+1]
				for k := range row {
					row[k] += x * twist[k]
				}
			}
		}
	}
	for j := range dim {
		for k := range j {
			matrix[k*dim+j] = matrix[j*dim+k]
		}
	}
}

// addScatter6 fills the lower triangle, in two halves since there are not 21 registers.
func addScatter6(matrix, weights, twists []float64) {
	var a0, b0, b1, c0, c1, c2, d0, d1, d2, d3 float64
	for i, w := range weights {
		x := (*[6]float64)(twists[6*i:])
		a, b, c, d := w*x[0], w*x[1], w*x[2], w*x[3]
		a0, b0, b1, c0, c1, c2 = a0+a*x[0], b0+b*x[0], b1+b*x[1], c0+c*x[0], c1+c*x[1], c2+c*x[2]
		d0, d1, d2, d3 = d0+d*x[0], d1+d*x[1], d2+d*x[2], d3+d*x[3]
	}
	addTo(matrix, a0)
	addTo(matrix[6:], b0, b1)
	addTo(matrix[12:], c0, c1, c2)
	addTo(matrix[18:], d0, d1, d2, d3)
	var e0, e1, e2, e3, e4, f0, f1, f2, f3, f4, f5 float64
	for i, w := range weights {
		x := (*[6]float64)(twists[6*i:])
		e, f := w*x[4], w*x[5]
		e0, e1, e2, e3, e4 = e0+e*x[0], e1+e*x[1], e2+e*x[2], e3+e*x[3], e4+e*x[4]
		f0, f1, f2, f3, f4, f5 = f0+f*x[0], f1+f*x[1], f2+f*x[2], f3+f*x[3], f4+f*x[4], f5+f*x[5]
	}
	addTo(matrix[24:], e0, e1, e2, e3, e4)
	addTo(matrix[30:], f0, f1, f2, f3, f4, f5)
}

func addTo(sum []float64, terms ...float64) {
	for k, term := range terms {
		sum[k] += term
	}
}

// deviations returns the roots of the diagonal of a covariance matrix.
func deviations(covariance []float64, dim int) []float64 {
	sd := make([]float64, dim)
	for k := range sd {
		sd[k] = math.Sqrt(covariance[k*dim+k])
	}
	return sd
}
