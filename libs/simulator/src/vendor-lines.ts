// One use of a public port, as each vendor would log it. The layouts follow the evidence behind the parsers,
// so these lines exercise the parsers and do not vouch for them.
import { iso, SECOND } from '#libs/domain';

/** A TCP connection. Times are in milliseconds, on whole seconds. A block runs for 64 ports from `publicPort`. */
export interface PortUse {
  id: number;
  privateIp: string;
  privatePort: number;
  publicIp: string;
  publicPort: number;
  destinationIp: string;
  destinationPort: number;
  started: number;
  ended: number;
}

export interface LogStyle {
  format: string;
  style: string;
  logs: 'connection' | 'translation' | 'block' | 'packet';
  /** The subscriber's address must be IPv6. */
  ipv6?: true;
  /** The line about its start, or about its end. */
  line(use: PortUse, opens: boolean, at: number): string;
}

const date = (at: number): string => iso(at).slice(0, 10);
const clock = (at: number): string => iso(at).slice(11, 19);
const day = (at: number): string => `${new Date(at).toUTCString().slice(8, 11)} ${iso(at).slice(8, 10)}`;
const bsd = (at: number, host: string): string => `<134>${day(at)} ${clock(at)} ${host}`;
const ietf = (at: number, host: string): string => `<134>1 ${iso(at)} ${host}`;
const yearFirst = (at: number): string => `<134>1 ${iso(at).slice(0, 4)} ${day(at)} ${clock(at)}`;
const slashed = (at: number): string => `${date(at).replaceAll('-', '/')} ${clock(at)}`;

const inside = (use: PortUse, mark = ':'): string => `${use.privateIp}${mark}${use.privatePort}`;
const outside = (use: PortUse, mark = ':'): string => `${use.publicIp}${mark}${use.publicPort}`;
const remote = (use: PortUse, mark = ':'): string => `${use.destinationIp}${mark}${use.destinationPort}`;
const lastPort = (use: PortUse): number => use.publicPort + 63;
const seconds = (use: PortUse, at: number): number => (at - use.started) / SECOND;

export const LOG_STYLES: readonly LogStyle[] = [
  {
    format: 'a10',
    style: 'CEF ports',
    logs: 'translation',
    line: (u, opens, at) =>
      `${bsd(at, 'thunder')} CEF:0|A10|CFW|5.2.1|CGN ${opens ? '100|Nat Port Allocated' : '101|Nat Port Freed'}|5|proto=TCP src=${u.privateIp} spt=${u.privatePort} sourceTranslatedAddress=${u.publicIp} sourceTranslatedPort=${u.publicPort}${opens ? ` dst=${u.destinationIp} dpt=${u.destinationPort}` : ''}`,
  },
  {
    format: 'a10',
    style: 'CEF batches',
    logs: 'block',
    line: (u, opens, at) =>
      `${bsd(at, 'thunder')} CEF:0|A10|CFW|5.2.1|CGN ${opens ? '106|Nat Port Batch Pool Allocated' : '107|Nat Port Batch Pool Freed'}|5|proto=TCP src=${u.privateIp} sourceTranslatedAddress=${u.publicIp} sourceTranslatedPort=${u.publicPort} cn3=${lastPort(u)} cn3Label=Last Nat Port`,
  },
  {
    format: 'a10',
    style: 'sessions',
    logs: 'connection',
    line: (u, opens, at) =>
      `${bsd(at, 'thunder')} NAT-TCP-${opens ? 'N' : 'D'}: ${inside(u)}<-->${remote(u)}, ${remote(u)}<-->${outside(u)}`,
  },
  {
    format: 'cisco-asa',
    style: 'translations',
    logs: 'translation',
    line: (u, opens, at) =>
      `${bsd(at, 'asa')} %ASA-6-${opens ? '305011: Built' : '305012: Teardown'} dynamic TCP translation from lan:${inside(u, '/')} to wan:${outside(u, '/')}${opens ? '' : ` duration ${clock(at - u.started)}`}`,
  },
  {
    format: 'cisco-ios',
    style: 'XE',
    logs: 'connection',
    line: (u, opens, at) =>
      `<190>${u.id}: asr: ${day(at)} ${iso(at).slice(0, 4)} ${clock(at)}.000 UTC: %IOSXE-6-PLATFORM: F0: cpp_cp: QFP:0.0 Thread:007 TS:00000098765432109876 %NAT-6-LOG_TRANSLATION: ${opens ? 'Created' : 'Deleted'} Translation TCP ${inside(u)} ${outside(u)} ${remote(u)} ${remote(u)} 0`,
  },
  {
    format: 'cisco-xr',
    style: 'sessions',
    logs: 'connection',
    line: (u, opens, at) =>
      `${yearFirst(at)} crs - - NAT44 - [Sessionbased${opens ? 'A' : 'W'}D 6 ${u.privateIp} cgn - ${u.publicIp} ${u.privatePort} ${u.publicPort} - ${remote(u, ' ')}]`,
  },
  {
    format: 'cisco-xr',
    style: 'DS-Lite blocks',
    logs: 'block',
    ipv6: true,
    line: (u, opens, at) =>
      `${yearFirst(at)} crs - - DS LITE - [Userbased${opens ? 'A' : 'W'} - 192.0.0.2 cgn ${u.privateIp} ${u.publicIp} - ${u.publicPort} ${lastPort(u)} - -]`,
  },
  {
    format: 'conntrack',
    style: 'with time and id',
    logs: 'connection',
    line: (u, opens, at) => {
      const counts = opens ? '' : ' packets=8 bytes=900';
      return `${bsd(at, 'linux')} conntrack: [${at / SECOND}.000000]\t${opens ? '    [NEW] tcp      6 120 SYN_SENT' : '[DESTROY] tcp      6'} src=${u.privateIp} dst=${u.destinationIp} sport=${u.privatePort} dport=${u.destinationPort}${counts}${opens ? ' [UNREPLIED]' : ''} src=${u.destinationIp} dst=${u.publicIp} sport=${u.destinationPort} dport=${u.publicPort}${counts}${opens ? '' : ` [ASSURED] delta-time=${seconds(u, at)}`} id=${u.id}`;
    },
  },
  {
    format: 'f5',
    style: 'keyed',
    logs: 'translation',
    line: (u, opens, at) =>
      `ip_protocol="TCP",lsn_event="LSN_${opens ? 'ADD' : 'DELETE'}",start="${u.started}",cli="${inside(u, '%0:')}",nat="${outside(u, '%0:')}"${opens ? '' : `,duration="${at - u.started}"`}`,
  },
  {
    format: 'f5',
    style: 'positional',
    logs: 'connection',
    line: (u, opens, at) =>
      `${bsd(at, 'bigip')} LSN_${opens ? 'ADD' : 'DELETE'} ${inside(u, '%0:')} 6 ${outside(u, '%0:')} ${remote(u, ' ')}`,
  },
  {
    format: 'fortigate',
    style: 'traffic',
    logs: 'connection',
    line: (u, opens, at) =>
      `<189>date=${date(at)} time=${clock(at)} devname="gate" devid="FG100F0000000000" eventtime=${at}000000 tz="+0000" logid="00000000${opens ? 15 : 13}" type="traffic" subtype="forward" level="notice" vd="root" srcip=${u.privateIp} srcport=${u.privatePort} srcintf="lan" srcintfrole="lan" dstip=${u.destinationIp} dstport=${u.destinationPort} dstintf="wan1" dstintfrole="wan" srccountry="Reserved" dstcountry="Reserved" sessionid=${u.id} proto=6 action="${opens ? 'start' : 'close'}" policyid=4 policytype="policy" policyname="to the world" service="HTTPS" trandisp="snat" transip=${u.publicIp} transport=${u.publicPort} duration=${seconds(u, at)} sentbyte=900 rcvdbyte=900 sentpkt=8 rcvdpkt=8 appcat="unscanned"`,
  },
  {
    format: 'fortigate',
    style: 'blocks',
    logs: 'block',
    line: (u, opens, at) =>
      `<189>date=${date(at)} time=${clock(at)} devname="gate" eventtime=${at}000000 tz="+0000" logid="010002201${opens ? 5 : 6}" type="event" subtype="system" level="notice" vd="root" action="pba-${opens ? 'create' : 'close'}" saddr="${u.privateIp}" nat=${u.publicIp} portbegin=${u.publicPort} portend=${lastPort(u)} poolname="homes"${opens ? '' : ` duration=${seconds(u, at)}`}`,
  },
  {
    format: 'huawei',
    style: 'NetEngine',
    logs: 'translation',
    line: (u, opens, at) =>
      `${yearFirst(at)} 192.0.2.8 ne40 - NAT444:Sessionbased${opens ? 'A' : 'W'} [6 ${u.privateIp} - ${u.publicIp} ${u.privatePort} ${u.publicPort} -]`,
  },
  {
    format: 'huawei',
    style: 'USG',
    logs: 'connection',
    line: (u, opens, at) =>
      `<190>${date(at)} ${clock(at)} usg %%01SECLOG/6/SESSION_${opens ? 'BUILT' : 'TEARDOWN'}(l):IPVer=4,Protocol=tcp,SourceIP=${u.privateIp},DestinationIP=${u.destinationIp},SourcePort=${u.privatePort},DestinationPort=${u.destinationPort},SourceNatIP=${u.publicIp},SourceNatPort=${u.publicPort},BeginTime=${u.started / SECOND},${opens ? '' : `EndTime=${at / SECOND},SendPkts=8,SendBytes=900,RcvPkts=8,RcvBytes=900,`}SourceVpnID=0,DestinationVpnID=0,SourceZone=trust,DestinationZone=untrust,PolicyName=to the world.`,
  },
  {
    format: 'jool',
    style: 'mappings',
    logs: 'translation',
    ipv6: true,
    line: (u, opens, at) =>
      `${bsd(at, 'nat64')} kernel: [  812.004100] default ${slashed(at).replace(/\b0(?=\d)/g, '')} (GMT) - ${opens ? 'Mapped' : 'Forgot'} ${inside(u, '#')} to ${outside(u, '#')} (TCP)`,
  },
  {
    format: 'juniper-mx',
    style: 'sessions',
    logs: 'connection',
    line: (u, opens, at) =>
      `<142>${date(at)} ${clock(at)}: mx{cgn}JSERVICES_SESSION_${opens ? 'OPEN' : 'CLOSE'}: application:none, ae0.7 ${inside(u)} [${outside(u)}] -> ${remote(u)} (TCP)`,
  },
  {
    format: 'juniper-mx',
    style: 'blocks',
    logs: 'block',
    line: (u, opens, at) =>
      `<142>${date(at)} ${clock(at)}: mx{cgn}[jservices-nat]: JSERVICES_NAT_PORT_BLOCK_${opens ? 'ALLOC' : 'RELEASE'}: ${u.privateIp} -> ${outside(u)}-${lastPort(u)}`,
  },
  {
    format: 'juniper-srx',
    style: 'plain',
    logs: 'connection',
    line: (u, opens, at) =>
      `${bsd(at, 'srx')} RT_FLOW: RT_FLOW_SESSION_${opens ? 'CREATE: session created' : 'CLOSE: session closed TCP FIN:'} ${inside(u, '/')}->${remote(u, '/')} 0x0 junos-https ${outside(u, '/')}->${remote(u, '/')} 0x0 source rule homes N/A N/A 6 permit trust untrust ${u.id} ${opens ? '' : `8(900) 8(900) ${seconds(u, at)} UNKNOWN UNKNOWN `}N/A(N/A) reth0.7 UNKNOWN`,
  },
  {
    format: 'juniper-srx',
    style: 'structured',
    logs: 'connection',
    line: (u, opens, at) =>
      `${ietf(at, 'srx')} RT_FLOW - RT_FLOW_SESSION_${opens ? 'CREATE' : 'CLOSE'} [junos@2636.1.1.1.2.137 ${opens ? '' : 'reason="TCP FIN" '}source-address="${u.privateIp}" source-port="${u.privatePort}" destination-address="${u.destinationIp}" destination-port="${u.destinationPort}" connection-tag="0" service-name="junos-https" nat-source-address="${u.publicIp}" nat-source-port="${u.publicPort}" nat-destination-address="${u.destinationIp}" nat-destination-port="${u.destinationPort}" nat-connection-tag="0" src-nat-rule-type="source rule" src-nat-rule-name="homes" dst-nat-rule-type="N/A" dst-nat-rule-name="N/A" protocol-id="6" policy-name="permit" source-zone-name="trust" destination-zone-name="untrust" session-id="${u.id}" ${opens ? '' : `packets-from-client="8" bytes-from-client="900" packets-from-server="8" bytes-from-server="900" elapsed-time="${seconds(u, at)}" `}username="N/A" roles="N/A" packet-incoming-interface="reth0.7"]`,
  },
  {
    format: 'juniper-srx',
    style: 'blocks',
    logs: 'block',
    line: (u, opens, at) =>
      `${bsd(at, 'srx')} RT_NAT: RT_SRC_NAT_PBA_${opens ? 'ALLOC' : 'RELEASE'}: Subscriber ${u.privateIp} used/maximum [1/4] blocks, ${opens ? 'allocates' : 'releases'} port block [${u.publicPort}-${lastPort(u)}] from ${u.publicIp} in source pool homes lsys_id: 0 epoch 0x${(at / SECOND).toString(16)}`,
  },
  {
    format: 'mikrotik',
    style: 'v7',
    logs: 'packet',
    line: (u, opens, at) =>
      `${bsd(at, 'ccr')} firewall,info forward: in:<pppoe-home${u.id}> out:sfp1, connection-state:established,snat proto TCP (${opens ? 'ACK' : 'ACK,FIN'}), ${inside(u)}->${remote(u)}, NAT (${inside(u)}->${outside(u)})->${remote(u)}, len 52`,
  },
  {
    format: 'nokia',
    style: 'blocks',
    logs: 'block',
    line: (u, opens, at) =>
      `${bsd(at, '192.0.2.9')} TMNX: ${u.id} Base NAT-MINOR-tmnxNatPlBlockAllocationLsn-2012 [NAT]:  {${u.id}} ${opens ? 'Map' : 'Free'} ${u.publicIp} [${u.publicPort}-${lastPort(u)}] MDA 3/1 -- 268435470 classic-lsn-sub %7 vprn20 ${u.privateIp} at ${slashed(at)}`,
  },
  {
    format: 'paloalto',
    style: 'traffic',
    logs: 'connection',
    line: (u, opens, at) =>
      `${ietf(at, 'pan')} - - - - 1,${slashed(at)},013000000000,TRAFFIC,${opens ? 'start' : 'end'},2562,${slashed(at)},${u.privateIp},${u.destinationIp},${u.publicIp},${u.destinationIp},"homes, all",,,ssl,vsys1,lan,wan,ae1,ae2,forward,${slashed(at)},${u.id},1,${u.privatePort},${u.destinationPort},${u.publicPort},${u.destinationPort},0x400053,tcp,allow,1800,900,900,16,${slashed(u.started)},${Math.max(0, seconds(u, at) - 15)},any,0,7300000,0x0,Reserved,Reserved,0,8,8,tcp-fin${','.repeat(56)}${iso(at).replace('Z', '+00:00')},,,"a,b",no`,
  },
  {
    format: 'ulogd',
    style: 'flows',
    logs: 'connection',
    line: (u, opens, at) =>
      `${bsd(at, 'linux')} ulogd[640]: [${opens ? 'NEW' : 'DESTROY'}] ORIG: SRC=${u.privateIp} DST=${u.destinationIp} PROTO=TCP SPT=${u.privatePort} DPT=${u.destinationPort} PKTS=8 BYTES=900 , REPLY: SRC=${u.destinationIp} DST=${u.publicIp} PROTO=TCP SPT=${u.destinationPort} DPT=${u.publicPort} PKTS=8 BYTES=900 `,
  },
  {
    format: 'vpp',
    style: 'sessions',
    logs: 'connection',
    line: (u, opens, at) =>
      `${ietf(at, '192.0.2.11')} NAT 900 S${opens ? 'ADD' : 'DEL'} [nsess SSUBIX="3" SVLAN="0" IATYP="IPv4" ISADDR="${u.privateIp}" ISPORT="${u.privatePort}" XATYP="IPv4" XSADDR="${u.publicIp}" XSPORT="${u.publicPort}" PROTO="6" XDADDR="${u.destinationIp}" XDPORT="${u.destinationPort}"]`,
  },
  {
    format: 'vpp',
    style: 'DS-Lite',
    logs: 'translation',
    ipv6: true,
    line: (u, opens, at) =>
      `${ietf(at, '192.0.2.11')} NAT 900 APM${opens ? 'ADD' : 'DEL'} [napmap SSUBIX="3" SV6ENC="${u.privateIp}" IATYP="IPv4" ISADDR="192.0.0.2" ISPORT="${u.privatePort}" XATYP="IPv4" XSADDR="${u.publicIp}" XSPORT="${u.publicPort}" PROTO="6"]`,
  },
];

export const linesOf = (style: LogStyle, use: PortUse): [string, string] => [
  style.line(use, true, use.started),
  style.line(use, false, use.ended),
];
