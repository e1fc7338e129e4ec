/* Keeps IT++'s input and output in its own types, so that only its decoders are timed. */
extern "C" {
#include "tests/bench/itpp.h"
}

#include <itpp/comm/turbo.h>
#include <vector>

#include <wavemend/channel.h>

using namespace itpp;

struct itpp_peer {
	bvec decoded;

	virtual ~itpp_peer() = default;
	virtual void decode() = 0;
	virtual void decide()
	{
	}
};

namespace
{

bvec source_bits(const itpp_blocks &blocks)
{
	bvec bits(blocks.count * blocks.bits);

	for (int i = 0; i < bits.size(); i++)
		bits[i] = blocks.sent[i];
	return bits;
}

/* As log-likelihood ratios. */
vec receive(const itpp_blocks &blocks, const bvec &coded)
{
	std::vector<uint8_t> bits(coded.size());
	vec values(coded.size());

	for (int i = 0; i < coded.size(); i++)
		bits[i] = coded[i].value();
	const int8_t *soft = blocks.channel(bits.data(), bits.size(), blocks.esn0);
	for (int i = 0; i < coded.size(); i++)
		values[i] = soft[i] / double(WM_SOFT_ONE);
	return values;
}

struct rsc_peer : itpp_peer {
	struct block {
		vec systematic, parity, extrinsic;
	};

	Rec_Syst_Conv_Code code;
	std::vector<block> received;
	vec prior;
	int bits;

	explicit rsc_peer(const itpp_blocks &blocks) : bits(blocks.bits)
	{
		const bvec sent = source_bits(blocks);
		bvec coded, tail;
		bmat parity;

		code.set_generator_polynomials(ivec("7 5"), 3);
		code.set_scaling_factor(1);
		for (int i = 0; i < blocks.count; i++) {
			code.encode_tail(sent.mid(i * bits, bits), tail, parity);
			coded = concat(coded, sent.mid(i * bits, bits), tail, parity.get_col(0));
		}

		const vec values = receive(blocks, coded);
		const int steps = parity.rows();

		for (int at = 0; at < values.size(); at += 2 * steps)
			received.push_back(
				{ values.mid(at, steps), values.mid(at + steps, steps), vec() });
		prior = zeros(steps);
	}

	void decode() override
	{
		for (block &b : received)
			code.log_decode_n2(b.systematic, b.parity, prior, b.extrinsic, true,
					   "LOGMAX");
	}

	void decide() override
	{
		for (const block &b : received)
			decoded = concat(decoded,
					 (b.systematic.left(bits) + b.extrinsic.left(bits)) < 0);
	}
};

struct turbo_peer : itpp_peer {
	Turbo_Codec code;
	vec received;

	turbo_peer(const itpp_blocks &blocks, int iterations)
	{
		const ivec generators("013 015");
		bvec coded;

		code.set_parameters(generators, generators, 4,
				    lte_turbo_interleaver_sequence(blocks.bits), iterations,
				    "LOGMAX", 0.75, false);
		code.set_scaling_factor(1);
		code.encode(source_bits(blocks), coded);
		received = receive(blocks, coded);
	}

	void decode() override
	{
		code.decode(received, decoded);
	}
};

} // namespace

itpp_peer *itpp_rsc(const itpp_blocks *blocks)
{
	return new rsc_peer(*blocks);
}

itpp_peer *itpp_turbo(const itpp_blocks *blocks, int iterations)
{
	return new turbo_peer(*blocks, iterations);
}

void itpp_decode(void *context)
{
	static_cast<itpp_peer *>(context)->decode();
}

const uint8_t *itpp_decoded(itpp_peer *peer)
{
	peer->decide();

	uint8_t *bits = new uint8_t[peer->decoded.size()];

	for (int i = 0; i < peer->decoded.size(); i++)
		bits[i] = peer->decoded[i].value();
	return bits;
}
