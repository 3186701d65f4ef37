import { RequiresAny } from '../access/rules';

export const SeesStorage = (): MethodDecorator => RequiresAny('storage.read', 'storage.manage');
