# Bjontegaard's delta rate: how many more bits, in percent, one coder needs than another for the
# same PSNR. Reads "bytes psnr" for four points of the anchor, and then for four of the other.

# The cubic through the four points from `first` on.
function log_rate(first, at,    i, j, term, sum) {
	for (i = first; i < first + 4; i++) {
		term = log(bytes[i])
		for (j = first; j < first + 4; j++)
			if (j != i)
				term *= (at - psnr[j]) / (psnr[i] - psnr[j])
		sum += term
	}
	return sum
}

function gap(at) {
	return log_rate(5, at) - log_rate(1, at)
}

# Each coder's points come with the PSNR rising.
{
	bytes[NR] = $1
	psnr[NR] = $2
}

END {
	low = psnr[1] > psnr[5] ? psnr[1] : psnr[5]
	high = psnr[4] < psnr[8] ? psnr[4] : psnr[8]
	# Simpson's rule is exact for a cubic.
	mean = (gap(low) + 4 * gap((low + high) / 2) + gap(high)) / 6
	if (NR == 8 && low < high)
		printf "%+.1f%%", 100 * (exp(mean) - 1)
	else
		printf "no overlap"
}
