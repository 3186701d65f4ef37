/** A standard attribute's number, `vendor.number`, or `241.6.number` for a part of RFC 8045's IP-Port-Range. */
export type AttributeId = number | `${number}.${number}` | `241.6.${number}`;

export type ValueType = 'text' | 'octets' | 'integer' | 'date' | 'ipv4' | 'ipv6' | 'prefix';

/** In lower case, with their numbers. */
type Words = Readonly<Record<string, number>>;

/** Words for consecutive numbers. */
const counted = (first: number, words: string): Words =>
  Object.fromEntries(words.split(/\s+/).map((word, index) => [word, first + index]));

const STATUS_TYPES: Words = {
  ...counted(1, 'start stop interim-update modem-start modem-stop cancel accounting-on accounting-off'),
  ...counted(
    9,
    'tunnel-start tunnel-stop tunnel-reject tunnel-link-start tunnel-link-stop tunnel-link-reject',
  ),
  ...counted(17, 'one-time subsystem-on subsystem-off'),
  alive: 3,
  failed: 15,
};
const TERMINATE_CAUSES = counted(
  1,
  `user-request lost-carrier lost-service idle-timeout session-timeout admin-reset admin-reboot port-error nas-error
   nas-request nas-reboot port-unneeded port-preempted port-suspended service-unavailable callback user-error
   host-request supplicant-restart reauthentication-failure port-reinit port-disabled`,
);
const PORT_TYPES: Words = counted(
  0,
  `async sync isdn isdn-v120 isdn-v110 virtual piafs hdlc-clear-channel x.25 x.75 g.3-fax sdsl adsl-cap adsl-dmt idsl
     ethernet xdsl cable wireless-other wireless-802.11 token-ring fddi wireless-cdma2000 wireless-umts wireless-1x-ev
     iapp fttp wireless-802.16 wireless-802.20 wireless-802.22 pppoa pppoeoa pppoeoe pppoeovlan pppoeoqinq xpon
     wireless-xgp`,
);
const JUNIPER_REASONS: Words = Object.fromEntries(
  Object.entries(
    counted(
      0,
      `acct-start-ack periodic ip-active ip-inactive ipv6-active ipv6-inactive session-active session-inactive
       line-speed-change address-assignment-change coa-complete`,
    ),
  ).map(([word, bit]) => [word, 1 << bit]),
);
const NOKIA_REASONS: Words = {
  ...counted(
    1,
    `regular sla-start sla-stop framed-ip-address-up framed-ip-address-down alc-ipv6-address-up alc-ipv6-address-down
     delegated-ipv6-prefix-up delegated-ipv6-prefix-down framed-ipv6-prefix-up framed-ipv6-prefix-down`,
  ),
  ...counted(19, 'nat-free nat-map nat-update'),
};

export type Definition = readonly [name: string, id: AttributeId, type: ValueType, words?: Words];

/** The attributes that HummingBird reads or keeps, with their names in FreeRADIUS 3. */
const DEFINITIONS = {
  UserName: ['User-Name', 1, 'text'],
  NasIpAddress: ['NAS-IP-Address', 4, 'ipv4'],
  NasPort: ['NAS-Port', 5, 'integer'],
  FramedIpAddress: ['Framed-IP-Address', 8, 'ipv4'],
  FramedIpNetmask: ['Framed-IP-Netmask', 9, 'ipv4'],
  FramedRoute: ['Framed-Route', 22, 'text'],
  Class: ['Class', 25, 'octets'],
  CalledStationId: ['Called-Station-Id', 30, 'text'],
  CallingStationId: ['Calling-Station-Id', 31, 'text'],
  NasIdentifier: ['NAS-Identifier', 32, 'text'],
  AcctStatusType: ['Acct-Status-Type', 40, 'integer', STATUS_TYPES],
  AcctDelayTime: ['Acct-Delay-Time', 41, 'integer'],
  AcctInputOctets: ['Acct-Input-Octets', 42, 'integer'],
  AcctOutputOctets: ['Acct-Output-Octets', 43, 'integer'],
  AcctSessionId: ['Acct-Session-Id', 44, 'text'],
  AcctSessionTime: ['Acct-Session-Time', 46, 'integer'],
  AcctInputPackets: ['Acct-Input-Packets', 47, 'integer'],
  AcctOutputPackets: ['Acct-Output-Packets', 48, 'integer'],
  AcctTerminateCause: ['Acct-Terminate-Cause', 49, 'integer', TERMINATE_CAUSES],
  AcctMultiSessionId: ['Acct-Multi-Session-Id', 50, 'text'],
  AcctInputGigawords: ['Acct-Input-Gigawords', 52, 'integer'],
  AcctOutputGigawords: ['Acct-Output-Gigawords', 53, 'integer'],
  EventTimestamp: ['Event-Timestamp', 55, 'date'],
  NasPortType: ['NAS-Port-Type', 61, 'integer', PORT_TYPES],
  NasPortId: ['NAS-Port-Id', 87, 'text'],
  NasIpv6Address: ['NAS-IPv6-Address', 95, 'ipv6'],
  FramedIpv6Prefix: ['Framed-IPv6-Prefix', 97, 'prefix'],
  FramedIpv6Route: ['Framed-IPv6-Route', 99, 'text'],
  DelegatedIpv6Prefix: ['Delegated-IPv6-Prefix', 123, 'prefix'],
  FramedIpv6Address: ['Framed-IPv6-Address', 168, 'ipv6'],
  RangeProtocol: ['IP-Port-Range-Type', '241.6.1', 'integer'],
  RangePublicAddress: ['IP-Port-Range-Ext-IPv4-Addr', '241.6.3', 'ipv4'],
  RangePrivateAddress: ['IP-Port-Range-Int-IPv4-Addr', '241.6.4', 'ipv4'],
  RangePrivateIpv6Address: ['IP-Port-Range-Int-IPv6-Addr', '241.6.5', 'ipv6'],
  RangeAlloc: ['IP-Port-Range-Alloc', '241.6.8', 'integer', counted(0, 'reserved allocation deallocation')],
  RangeStart: ['IP-Port-Range-Range-Start', '241.6.9', 'integer'],
  RangeEnd: ['IP-Port-Range-Range-End', '241.6.10', 'integer'],
  CiscoAvPair: ['Cisco-AVPair', '9.1', 'text'],
  HuaweiUserMac: ['Huawei-User-Mac', '2011.153', 'text'],
  HuaweiFramedIpv6Address: ['Huawei-Framed-IPv6-Address', '2011.158', 'ipv6'],
  HuaweiNatPublicAddress: ['Huawei-NAT-Public-Address', '2011.161', 'ipv4'],
  HuaweiNatStartPort: ['Huawei-NAT-Start-Port', '2011.162', 'integer'],
  HuaweiNatEndPort: ['Huawei-NAT-End-Port', '2011.163', 'integer'],
  HuaweiNatPortRangeUpdate: ['Huawei-NAT-Port-Range-Update', '2011.165', 'integer'],
  HuaweiServiceInfo: ['Huawei-Service-Info', '2011.185', 'text'],
  AdslAgentCircuitId: ['ADSL-Agent-Circuit-Id', '3561.1', 'octets'],
  AdslAgentRemoteId: ['ADSL-Agent-Remote-Id', '3561.2', 'octets'],
  ErxDhcpMacAddr: ['ERX-Dhcp-Mac-Addr', '4874.56', 'text'],
  ErxServiceSession: ['ERX-Service-Session', '4874.83', 'text'],
  ErxAcctRequestReason: ['ERX-Acct-Request-Reason', '4874.210', 'integer', JUNIPER_REASONS],
  AlcSubscIdStr: ['Alc-Subsc-ID-Str', '6527.11', 'text'],
  AlcClientHardwareAddr: ['Alc-Client-Hardware-Addr', '6527.27', 'text'],
  AlcIpv6Address: ['Alc-Ipv6-Address', '6527.99', 'ipv6'],
  AlcNatPortRange: ['Alc-Nat-Port-Range', '6527.121', 'text'],
  AlcAcctTriggeredReason: ['Alc-Acct-Triggered-Reason', '6527.163', 'integer', NOKIA_REASONS],
  ThreeGppImsi: ['3GPP-IMSI', '10415.1', 'text'],
  ThreeGppImeisv: ['3GPP-IMEISV', '10415.20', 'text'],
  ThreeGppUserLocationInfo: ['3GPP-User-Location-Info', '10415.22', 'octets'],
  TpNatIpAddress: ['TP-NAT-IP-Address', '18681.16', 'ipv4'],
  TpNatPortStart: ['TP-NAT-Port-Start', '18681.28', 'integer'],
  TpNatPortEnd: ['TP-NAT-Port-End', '18681.29', 'integer'],
  H3cNatIpAddress: ['H3C-NAT-IP-Address', '25506.32', 'ipv4'],
  H3cNatStartPort: ['H3C-NAT-Start-Port', '25506.33', 'integer'],
  H3cNatEndPort: ['H3C-NAT-End-Port', '25506.34', 'integer'],
  VasExpertsNatIp: ['VasExperts-NAT-IP', '43823.21', 'ipv4'],
  NetElasticNatPublicAddress: ['NetElastic-NAT-Public-Address', '54268.161', 'ipv4'],
  NetElasticNatStartPort: ['NetElastic-NAT-Start-Port', '54268.162', 'integer'],
  NetElasticNatEndPort: ['NetElastic-NAT-End-Port', '54268.163', 'integer'],
} as const satisfies Record<string, Definition>;

export const Attr = Object.fromEntries(Object.entries(DEFINITIONS).map(([key, [, id]]) => [key, id])) as {
  [Key in keyof typeof DEFINITIONS]: (typeof DEFINITIONS)[Key][1];
};

const BY_NAME = new Map<string, Definition>(
  Object.values(DEFINITIONS).map((definition) => [definition[0].toLowerCase(), definition]),
);

/** In any case. A tag, as in `ERX-Service-Session:1`, is passed over. */
export const definitionOf = (name: string): Definition | undefined =>
  BY_NAME.get(name.toLowerCase().replace(/:\d+$/, ''));
