import { runApp } from '#libs/runtime';
import { ApiModule } from './api.module';
import { serve } from './http/serve';

runApp('api', ApiModule, serve);
