# Reads `objdump -d --no-show-raw-insn` of ARM code, 32- or 64-bit. For each function, prints its
# name, then how many NEON instructions compute in its loops, and how many instructions those hold.
# Loads, stores and moves do not count as NEON, since scalar code copies memory with them too.

function is_neon(mnemonic, operands) {
	if (mnemonic ~ /^v?(ld|st|mov|mvni|dup|push|pop|ins)/)
		return 0
	return operands ~ /v[0-9]+\.[0-9]+[bhsd]/ ||
	       (mnemonic ~ /^v/ && (operands ~ /(^|[ {])q[0-9]/ ||
				    (operands ~ /^d[0-9]/ && mnemonic !~ /f64/)))
}

function report(    i, all, vector) {
	for (i in looped) {
		all++
		vector += neon[i]
	}
	if (name != "")
		print name, vector + 0, all + 0
	split("", looped)
	split("", place)
}

BEGIN { FS = "\t" }

/^[0-9a-f]+ <.*>:$/ {
	report()
	name = $0
	gsub(/^[^<]*<|[.>].*/, "", name)
}

/^ +[0-9a-f]+:\t/ {
	address = $1
	gsub(/[ :]/, "", address)
	place[address] = ++count
	neon[count] = is_neon($2, $3)

	# A branch backwards closes a loop.
	if ($2 ~ /^(b|cb|tb)/ && $2 !~ /^blx?$/ && match($3, /[0-9a-f]+ </)) {
		target = substr($3, RSTART, RLENGTH - 2)
		if (target in place)
			for (i = place[target]; i <= count; i++)
				looped[i] = 1
	}
}

END { report() }
