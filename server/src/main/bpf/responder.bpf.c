// Answers plain NTP client requests in the network driver, as io.gnomon.core.serve.Responder would, and passes every
// other frame up untouched. After a change, run tools/compile-bpf.
#include <linux/bpf.h>
// The helpers' declarations need the kernel's types first.
#include "clients.h"
#include "frame.h"

enum { MODE_CLIENT = 3, MODE_SERVER = 4, MODE_MASK = 7, VERSION_MASK = 7 << 3, UNSYNCHRONISED = 3 << 6 };
enum { RATE = 'R' << 24 | 'A' << 16 | 'T' << 8 | 'E' };

// A request that was passed up to wake a worker may be lost, or reach the other process of a take-over.
enum { WAKE_INTERVAL_NANOS = 2000000 };

static __always_inline int version(const struct datagram *request) { return (request->flags & VERSION_MASK) >> 3; }

static __always_inline bool is_plain(const struct datagram *request) {
  if ((request->flags & MODE_MASK) != MODE_CLIENT || version(request) < 1 || version(request) > 4) return false;
  // InterleavedMode: such a client echoes a receive timestamp, and those are odd.
  if (bpf_be64_to_cpu(request->origin_time) & 1 && request->receive_time != request->transmit_time) return false;
  // OwnRequests: this may be gnomon's own, come back through NAT, which a worker must see.
  return !shared.own_requests[bpf_be64_to_cpu(request->transmit_time) * GOLDEN_RATIO >> (64 - OWN_REQUEST_BITS)];
}

static __always_inline u64 along(u64 start, u64 rate, u64 age_nanos) { return start + (age_nanos * rate >> 32); }

// ReplyHeader. Receive timestamps are odd, and transmit timestamps even.
static __always_inline void write_reply(struct datagram *packet, const struct served_time *served, u64 arrival_age,
                                        u64 departure_age) {
  u64 kept = (u64)((packet->flags & VERSION_MASK) | MODE_SERVER) << 56 | (u64)(u8)packet->poll << 40;
  *(u64 *)&packet->flags = bpf_cpu_to_be64(served->first_word | kept);
  packet->root_dispersion =
      bpf_htonl((along(served->dispersion, served->dispersion_rate, departure_age) + 0xffff) >> 16);
  packet->reference_id = bpf_htonl(served->reference_id);
  packet->reference_time = bpf_cpu_to_be64(served->reference_time);
  packet->origin_time = packet->transmit_time;
  packet->receive_time = bpf_cpu_to_be64(along(served->time, served->time_rate, arrival_age) | 1);
  packet->transmit_time = bpf_cpu_to_be64((along(served->time, served->time_rate, departure_age) + 2) & ~1ull);
}

static __always_inline void make_kiss(struct datagram *reply, u32 code) {
  reply->flags |= UNSYNCHRONISED;
  reply->stratum = 0;
  reply->reference_id = bpf_htonl(code);
}

static __always_inline void count(struct processor *own, const struct request *request, enum outcome outcome) {
  own->outcomes[outcome]++;
  own->families[request->is_ipv6]++;
  own->versions[(version(request->datagram) - 1) & 3]++;
}

// Responder.admit.
static __always_inline enum outcome judge(struct processor *own, const struct listener *rules, u32 standing,
                                          u64 client_hash, u64 network_hash, u64 local_nanos) {
  if (!(standing & ADMITTED) && !rules->denial_code) return DENIED;
  enum outcome outcome = standing & RATE_APPLIES ? judge_rate(own, rules, client_hash, local_nanos) : SERVED;
  if (!(standing & ADMITTED)) return outcome == SERVED ? DENIED_KISS : DENIED;
  if (outcome == RATE_LIMITED || !(standing & RATE_APPLIES)) return outcome;
  return network_allows(rules, network_hash, local_nanos) ? outcome : RATE_LIMITED;
}

static __always_inline enum xdp_action answer(struct request *request, void *end, u32 vlan) {
  struct destination to;
  struct network from;
  to.vlan = vlan;
  if (!read_request(request, end, &to, &from)) return XDP_PASS;

  // The record is named before the clock is read, so that its age cannot be negative.
  u64 record_number = *(volatile u64 *)&shared.latest_record;
  const struct clock_record *record = &shared.records[record_number % RECORDS];
  u64 arrival = bpf_ktime_get_boot_ns(), age = arrival - record->boot_nanos;
  if (age >= record->life_nanos || !is_plain(request->datagram)) return XDP_PASS;

  u32 processor = bpf_get_smp_processor_id();
  struct processor *own = bpf_map_lookup_elem(&processors, &processor);
  if (!own) return XDP_PASS;
  struct sender network = network_of(request->client, request->is_ipv6);
  prefetch_entries(own, network, record);
  struct sender client = {CLIENTS, request->client, hash_client(request->client)};
  prefetch_entries(own, client, record);
  const struct listener *rules = bpf_map_lookup_elem(&listeners, &to);
  if (!rules) return XDP_PASS;
  const u32 *standing = bpf_map_lookup_elem(request->is_ipv6 ? &ipv6_networks : &ipv4_networks, &from);
  if (!standing) return XDP_PASS;
  if (age >= record->renewal_nanos && arrival >= own->next_wake_nanos) {
    own->next_wake_nanos = arrival + WAKE_INTERVAL_NANOS;
    return XDP_PASS;
  }

  u64 local_nanos = along(record->local_nanos, record->local_rate, age);
  enum outcome outcome = judge(own, rules, *standing, client.hash, network.hash, local_nanos);
  count_heavy(own, client, outcome, record->minute, local_nanos);
  count_heavy(own, network, outcome, record->minute, local_nanos);
  count_distinct(client, record->hour);
  count_distinct(network, record->hour);
  if (outcome == DENIED || outcome == RATE_LIMITED) {
    count(own, request, outcome);
    return XDP_DROP;
  }

  // A virtual machine can stand still anywhere. Meanwhile the record may have expired, or have been written over.
  struct served_time served = record->times[rules->smears & 1];
  u64 departure_age = bpf_ktime_get_boot_ns() - record->boot_nanos;
  if (departure_age >= record->life_nanos || *(volatile u64 *)&shared.latest_record - record_number > 1)
    return XDP_PASS;

  struct datagram *reply = request->datagram;
  write_reply(reply, &served, age, departure_age);
  if (outcome == DENIED_KISS) make_kiss(reply, rules->denial_code);
  if (outcome == RATE_KISS) {
    make_kiss(reply, RATE);
    if (reply->poll < rules->least_poll) reply->poll = rules->least_poll;
  }
  turn_round(request, rules->traffic_class);
  count(own, request, outcome);
  return XDP_TX;
}

SEC("xdp") int respond(struct xdp_md *frame) {
  void *end = (void *)(long)frame->data_end;
  struct ethhdr *ethernet = (void *)(long)frame->data;
  struct vlan_tag *tag = (void *)(ethernet + 1);
  if ((void *)(tag + 1) > end) return XDP_PASS;
  bool is_tagged = ethernet->h_proto == bpf_htons(ETH_P_8021Q);
  u16 protocol = is_tagged ? tag->protocol : ethernet->h_proto;
  u32 vlan = is_tagged ? bpf_ntohs(tag->control) & VLAN_ID_MASK : 0;
  void *ip = is_tagged ? tag + 1 : tag;
  // Each family gets a copy of the code, in which its offsets are constants.
  if (protocol == bpf_htons(ETH_P_IP)) return answer(&(struct request){ethernet, ip, .is_ipv6 = false}, end, vlan);
  if (protocol == bpf_htons(ETH_P_IPV6)) return answer(&(struct request){ethernet, ip, .is_ipv6 = true}, end, vlan);
  return XDP_PASS;
}
