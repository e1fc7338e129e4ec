# For results-comparison.sh. `loss` and `errors` name files with a titled block for each curve.
set terminal svg size 900,440 noenhanced font "sans,13" background "white"
set multiplot layout 1,2 margins 0.075,0.98,0.29,0.96 spacing 0.06
set border 3 linecolor "gray40"
set tics nomirror
set grid ytics linecolor "gray85" linetype 1
set yrange [10:40<*]

# Ours are blue and thick, and H.264 darkens as its protection grows.
set linetype 1 linecolor rgb "#0050a0" linewidth 3.2 pointtype 7 pointsize 0.5
set linetype 2 linecolor rgb "#56b4e9" linewidth 3.2 pointtype 7 pointsize 0.5
set linetype 3 linecolor rgb "#f0b030" linewidth 1.6 pointtype 9 pointsize 0.6
set linetype 4 linecolor rgb "#d55e00" linewidth 1.6 pointtype 5 pointsize 0.5
set linetype 5 linecolor rgb "#702000" linewidth 1.6 pointtype 11 pointsize 0.6
set linetype 6 linecolor rgb "#707070" linewidth 1.6 pointtype 1 pointsize 0.6

set ylabel "Luma PSNR (dB)"
set xlabel "Link frames lost (%)"
set key at screen 0.28,0.085 center vertical maxrows 3 Left reverse samplen 2 width -3
plot for [i = 0:5] loss index i using (100 * $1):2 with linespoints linetype i + 1 \
	title columnheader(1)

unset ylabel
set xlabel "Bit error rate"
set logscale x
set xrange [1e-4:1e-1]
set key at screen 0.77,0.085 center
plot for [i = 0:5] errors index i using 1:2 with linespoints linetype i + 1 title columnheader(1)
