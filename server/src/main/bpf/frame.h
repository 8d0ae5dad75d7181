// Finds a plain request in an Ethernet frame, and turns the frame round.
#pragma once

#include <bpf/bpf_endian.h>
#include <bpf/bpf_helpers.h>
#include <linux/if_ether.h>
#include <linux/in.h>
#include <linux/ip.h>
#include <linux/ipv6.h>
#include <linux/udp.h>
#include <stdbool.h>

#include "memory.h"

enum { HOP_LIMIT = 64, DONT_FRAGMENT = 0x4000, VLAN_ID_MASK = 0xfff };

#define IPV4_PREFIX (0xffffull << 32)

struct vlan_tag {
  u16 control;
  u16 protocol;
};

// RFC 5905, section 7.3, after its UDP header.
struct datagram {
  struct udphdr udp;
  u8 flags;
  u8 stratum;
  __s8 poll;
  __s8 precision;
  u32 root_delay;
  u32 root_dispersion;
  u32 reference_id;
  u64 reference_time;
  u64 origin_time;
  u64 receive_time;
  u64 transmit_time;
};

struct request {
  struct ethhdr *ethernet;
  void *ip;
  struct datagram *datagram;
  bool is_ipv6;
  u64 pseudo_header_sum;  // The reply's is the same.
  u64 client;             // As ClientHash names it: the IPv4 address, or the IPv6 /64.
};

static __always_inline u64 sum_words(const void *start, int bytes) {
  u64 sum = 0;
#pragma clang loop unroll(full)
  for (int word = 0; word < bytes / 4; word++) sum += ((const u32 *)start)[word];
  return sum;
}

// The ones' complement sum of RFC 1071.
static __always_inline u16 fold(u64 sum) {
  sum = (sum & 0xffffffff) + (sum >> 32);
  sum = (sum & 0xffff) + (sum >> 16);
  sum = (sum & 0xffff) + (sum >> 16);
  return sum + (sum >> 16);
}

static __always_inline bool read_ipv4(struct request *request, struct destination *to, struct network *from) {
  struct iphdr *ip = request->ip;
  if (ip->version != 4 || ip->ihl != sizeof *ip / 4 || ip->protocol != IPPROTO_UDP) return false;
  if (ip->tot_len != bpf_htons(sizeof *ip + sizeof(struct datagram))) return false;
  if (ip->frag_off & ~bpf_htons(DONT_FRAGMENT) || fold(sum_words(ip, sizeof *ip)) != 0xffff) return false;
  // "This network", loopback, multicast and beyond are no client's address (RFC 1122, section 3.2.1.3).
  u32 source = bpf_ntohl(ip->saddr);
  if (source >> 24 == 0 || source >> 24 == 127 || source >> 24 >= 224 || ip->saddr == ip->daddr) return false;
  request->client = IPV4_PREFIX | source;
  request->pseudo_header_sum = (u64)ip->saddr + ip->daddr;
  to->address[0] = 0;
  to->address[1] = (u64)ip->daddr << 32 | bpf_htonl(0xffff);
  from->prefix_length = 32;
  from->address[0] = ip->saddr;
  return true;
}

static __always_inline bool read_ipv6(struct request *request, struct destination *to, struct network *from) {
  struct ipv6hdr *ip = request->ip;
  const u64 *source = (const u64 *)&ip->saddr, *destination = (const u64 *)&ip->daddr;
  if (ip->version != 6 || ip->nexthdr != IPPROTO_UDP) return false;
  if (ip->payload_len != bpf_htons(sizeof(struct datagram))) return false;
  // ::/8 holds the unspecified address, loopback and mapped IPv4; ff00::/8 is multicast.
  request->client = bpf_be64_to_cpu(source[0]);
  if (request->client >> 56 == 0 || request->client >> 56 == 0xff || destination[0] == 0) return false;
  if (source[0] == destination[0] && source[1] == destination[1]) return false;
  request->pseudo_header_sum = sum_words(&ip->saddr, 2 * sizeof ip->saddr);
  to->address[0] = destination[0];
  to->address[1] = destination[1];
  from->prefix_length = 128;
  __builtin_memcpy(from->address, &ip->saddr, sizeof from->address);
  return true;
}

static __always_inline bool has_good_checksum(const struct request *request) {
  u16 check = request->datagram->udp.check;
  if (check == 0) return !request->is_ipv6;
  // A sender on this machine, behind a veth or a tap, sums only the pseudo-header and leaves the rest to a card.
  return fold(request->pseudo_header_sum + sum_words(request->datagram, sizeof(struct datagram))) == 0xffff ||
         check == fold(request->pseudo_header_sum);
}

// Whether the frame is sound, and holds one whole UDP datagram of just an NTP header's length.
static __always_inline bool read_request(struct request *request, void *end, struct destination *to,
                                         struct network *from) {
  struct datagram *datagram = request->ip + (request->is_ipv6 ? sizeof(struct ipv6hdr) : sizeof(struct iphdr));
  request->datagram = datagram;
  if ((void *)(datagram + 1) > end || (void *)(datagram + 1) + 1 <= end) return false;
  if (datagram->udp.len != bpf_htons(sizeof *datagram) || datagram->udp.source == 0) return false;
  if (request->ethernet->h_source[0] & 1) return false;
  if (!(request->is_ipv6 ? read_ipv6(request, to, from) : read_ipv4(request, to, from))) return false;
  request->pseudo_header_sum += bpf_htons(IPPROTO_UDP) + bpf_htons(sizeof *datagram);
  __builtin_memcpy(to->hardware_address, __builtin_assume_aligned(request->ethernet->h_dest, 2), ETH_ALEN);
  to->port = datagram->udp.dest;
  return has_good_checksum(request);
}

#define SWAP(one, other)        \
  do {                          \
    __typeof__(one) kept = one; \
    one = other;                \
    other = kept;               \
  } while (0)

// Addresses the frame to its sender, through the neighbour that delivered it and with the VLAN tag that it has.
static __always_inline void turn_round(const struct request *request, u8 traffic_class) {
  u16 *ethernet = (u16 *)request->ethernet;
#pragma clang loop unroll(full)
  for (int half = 0; half < ETH_ALEN / 2; half++) SWAP(ethernet[half], ethernet[half + ETH_ALEN / 2]);
  if (request->is_ipv6) {
    struct ipv6hdr *ip = request->ip;
    *(u32 *)ip = bpf_htonl(6 << 28 | traffic_class << 20);  // No flow label.
    ip->hop_limit = HOP_LIMIT;
    u64 *addresses = (u64 *)&ip->saddr;
    SWAP(addresses[0], addresses[2]);
    SWAP(addresses[1], addresses[3]);
  } else {
    struct iphdr *ip = request->ip;
    ip->tos = traffic_class;
    ip->id = 0;
    ip->frag_off = bpf_htons(DONT_FRAGMENT);
    ip->ttl = HOP_LIMIT;
    ip->check = 0;
    SWAP(ip->saddr, ip->daddr);
    ip->check = ~fold(sum_words(ip, sizeof *ip));
  }
  struct udphdr *udp = &request->datagram->udp;
  SWAP(udp->source, udp->dest);
  udp->check = 0;
  u16 check = ~fold(request->pseudo_header_sum + sum_words(udp, sizeof(struct datagram)));
  udp->check = check ? check : 0xffff;
}
