// Changes some of a project's options. What the user has typed outlasts a colleague's change.
import {element, refill} from '../../report/page/dom.js';
import {form} from './forms.js';
import {SettingsFields, replacing} from './settings.js';

export class SettingsForm {
  /**
   * @param {import('./project.js').Project} project @param {[string, import('./options.js').Field[]][]} groups @param {string[]} open
   * @param {string} label of its button @param {() => unknown} next what that does after saving @param {(save: () => Promise<void>) => HTMLElement} [beside]
   */
  constructor(project, groups, open, label, next = () => {}, beside = undefined) {
    this.project = project;
    this.groups = groups;
    this.open = open;
    this.seen = 0;
    this.fields = new SettingsFields([], project.kind, {}, []);
    this.holder = element('fieldset', {disabled: !project.canWrite});
    /** Called with the fields, each time that they are made. */
    this.onFill = () => {};
    const submit = async () => {
      await this.save();
      await next();
    };
    this.node = project.canWrite ? form(`save-${groups[0][1][0][0]}`, [this.holder], label, submit, {place: message => this.fields.place(message), beside: beside?.(() => this.save())})
      : this.holder;
  }

  update() {
    if (this.seen !== this.project.summary.revision && this.fields.changed().length === 0)
      this.fill();
  }

  fill() {
    const open = this.fields.nodes.filter(group => group.open).map(group => group.firstChild?.textContent ?? '');
    this.seen = this.project.summary.revision;
    this.fields = new SettingsFields(this.groups, this.project.kind, this.project.options, [...this.open, ...open]);
    refill(this.holder, ...this.fields.nodes);
    this.onFill();
  }

  async save() {
    const names = this.fields.changed(), all = this.fields.all(), {project} = this;
    if (names.length === 0)
      return;
    await project.change('settings', [], () => replacing(Object.fromEntries(names.map(name => [name, all[name] ?? []])), project.options), this.seen);
    this.fill();
  }
}
