export { objectionTo } from './by-hand';
export * from './overview';
export * from './running/maintainer';
export * from './running/run-now';
export {
  addVolume,
  changeVolume,
  firstVolumePath,
  VOLUME_IN_USE,
  type VolumeState,
  volumeStates,
} from './volumes';
