// The question: the aim, the years, the money, the obligations, the equipment and the radio.
import {element} from '../../report/page/dom.js';
import {Failure} from './api.js';
import {button} from './forms.js';
import {QUESTION} from './options.js';
import {SettingsForm} from './settings_form.js';
import {READ_ONLY, showLatest} from './tab.js';

/** @param {import('./tab.js').Context} context @returns {import('./tab.js').Tab} */
export function askTab(context) {
  const {project, board, go} = context;
  const plan = async () => {
    await project.call('plan.solve');
    go('plan');
  };
  /** @type {SettingsForm} */
  const question = new SettingsForm(project, QUESTION, ['The aim', 'The network', 'Money'], 'Plan', plan, save => button('save', 'Save only', () => save().catch(error => {
    if (!(error instanceof Failure && question.fields.place(error.message)))
      throw error;
  })));
  question.onFill = () => {
    const root = question.fields.fields.get('root')?.control;
    root?.after(button('pick-root', 'Pick it on the map', async () => {
      const spots = await board.sketch('Click where the network starts.', 1);
      root.value = spots ? board.coordinatesOf(spots[0]).join(',') : root.value;
      root.focus();
    }, 'link'));
  };
  const update = () => {
    question.update();
    showLatest(context);
  };
  return {node: element('div', {className: 'stack'}, !project.canWrite && element('p', {className: 'notice'}, READ_ONLY), question.node), update};
}
