# For results-rivals.sh. `curves` names a file with a titled block for each carrier.
set terminal svg size 900,720 noenhanced font "sans,13" background "white"
set multiplot layout 2,2 margins 0.08,0.98,0.2,0.97 spacing 0.09,0.07
set border 3 linecolor "gray40"
set tics nomirror
set grid ytics linecolor "gray85" linetype 1
set xrange [0:40]
set yrange [0:102]

# Ours are blue and thick, parity is warm, resending is green or purple, and dashes have no cap.
set style line 1 linecolor rgb "#0050a0" linewidth 3.2 pointtype 7 pointsize 0.5
set style line 2 linecolor rgb "#56b4e9" linewidth 3.2 pointtype 7 pointsize 0.5
set style line 3 linecolor rgb "#f0b030" linewidth 1.6 pointtype 9 pointsize 0.6
set style line 4 linecolor rgb "#d55e00" linewidth 1.6 pointtype 5 pointsize 0.5
set style line 5 linecolor rgb "#009e73" linewidth 1.6 pointtype 11 pointsize 0.6
set style line 6 linecolor rgb "#b05090" linewidth 1.6 pointtype 13 pointsize 0.6
set style line 7 linecolor rgb "#009e73" linewidth 1.6 pointtype 10 pointsize 0.6 dashtype 2
set style line 8 linecolor rgb "#b05090" linewidth 1.6 pointtype 12 pointsize 0.6 dashtype 2
set style line 9 linecolor rgb "#707070" linewidth 1.6 pointtype 1 pointsize 0.6

panel = "plot for [i = 0:8] curves index i using 1:(column(shown)) with linespoints " . \
	"linestyle i + 1 title columnheader(1)"

unset key
set ylabel "Sound intact (%)"
shown = 2
eval panel

set ylabel "Pictures within 30 dB (%)"
shown = 4
eval panel

set xlabel "Datagrams lost (%)"
set ylabel "Key pictures intact (%)"
shown = 3
eval panel

set ylabel "Added to the stream on the link (%)"
set yrange [0:*]
set key at screen 0.53,0.06 center vertical maxrows 3 Left reverse samplen 3
shown = 5
eval panel
