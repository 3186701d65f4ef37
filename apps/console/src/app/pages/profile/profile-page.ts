import { Component, inject } from '@angular/core';
import { MatButtonModule } from '@angular/material/button';
import { Router } from '@angular/router';
import { ApiKeys } from '../../access/api-keys';
import { SignIns } from '../../access/sign-ins';
import { Feedback } from '../../kit/feedback';
import { Icon } from '../../kit/icon';
import { PageHeader } from '../../kit/page-header';
import { Session } from '../../session/session';
import { Time } from '../../time/time';
import { EnrolDialog } from './enrol-dialog';
import { PasswordDialog } from './password-dialog';
import { UnenrolDialog } from './unenrol-dialog';

@Component({
  selector: 'hb-profile-page',
  imports: [ApiKeys, Icon, MatButtonModule, PageHeader, SignIns, Time],
  templateUrl: './profile-page.html',
  styles: `
    .measure {
      display: flex;
      align-items: center;
      gap: 12px;
      padding: 12px 16px;
      border-top: 1px solid var(--line);
    }
    .measure > hb-icon,
    .required > hb-icon {
      padding: 9px;
      border-radius: 8px;
      background: var(--accent-tint);
      color: var(--accent);
    }
    .required {
      align-items: flex-start;
      max-width: 560px;
      padding: 24px;
    }
    .facts {
      gap: 8px 24px;
    }
  `,
})
export default class ProfilePage {
  protected readonly session = inject(Session);
  private readonly feedback = inject(Feedback);
  private readonly router = inject(Router);

  protected async changePassword(signIns: SignIns): Promise<void> {
    if (!(await this.feedback.open(PasswordDialog, null, '420px'))) return;
    signIns.list.reload();
    await this.feedback.say('Your password is changed.');
  }

  protected async enrol(signIns?: SignIns): Promise<void> {
    const wasRequired = this.session.me()?.mustEnrolTotp;
    if (!(await this.feedback.open(EnrolDialog, null, '540px'))) return;
    signIns?.list.reload();
    await this.feedback.attempt(() => this.session.refresh(), 'Two-step sign-in is on.');
    if (wasRequired) await this.router.navigateByUrl('/');
  }

  protected async unenrol(): Promise<void> {
    if (await this.feedback.open(UnenrolDialog, null, '420px'))
      await this.feedback.attempt(() => this.session.refresh(), 'Two-step sign-in is off.');
  }
}
