import { RequiresAny } from '../access/rules';

/** Whoever may act on alerts may see them. */
export const SeesAlerts = (): MethodDecorator =>
  RequiresAny('alerts.read', 'alerts.respond', 'alerts.manage');
