// Draws one page of a table; table.py searches, sorts and pages. Cells are interpolated, so they stay text.
export default {
  props: ["label", "columns", "rows", "sortedBy", "descending"],
  emits: ["sort", "press", "type", "tick"],
  template: `
    <table class="table" :aria-label="label">
      <thead><tr>
        <th v-for="(column, c) in columns" scope="col" :class="column.look"
            :aria-sort="c === sortedBy ? (descending ? 'descending' : 'ascending') : null">
          <button type="button" @click="$emit('sort', c)">{{ column.title }}</button>
        </th>
      </tr></thead>
      <tbody><tr v-for="row in rows" :key="row.key" :class="row.tone">
        <td v-for="(cell, c) in row.cells" :class="[columns[c].look, {blank: !cell.text && !cell.control}]"
            :data-title="columns[c].title">
          <button v-if="cell.control === 'link' || cell.control === 'button'" type="button" :class="cell.control"
                  :aria-label="cell.name" @click="$emit('press', row.key, c)">{{ cell.text }}</button>
          <input v-else-if="cell.control === 'tick'" type="checkbox" :aria-label="cell.name" :checked="cell.ticked"
                 @change="$emit('tick', row.key, c, $event.target.checked)">
          <span v-else-if="cell.control" class="typing">
            <button v-if="cell.typed" type="button" class="undo" :aria-label="'Undo: ' + cell.name" title="Undo"
                    @click="undo($event, row.key, c)"><i class="material-icons" aria-hidden="true" data-icon="undo"></i></button>
            <input :type="cell.control === 'date' ? 'date' : 'text'" :inputmode="cell.control === 'date' ? null : 'decimal'"
                   v-text-value="cell" :class="{typed: cell.typed}" :aria-label="cell.name" :aria-invalid="!!cell.problem"
                   autocomplete="off" @focus="$event.target.select()" @keydown="move"
                   @blur="send($event, row.key, c)">
          </span>
          <span v-else>{{ cell.text }}</span>
          <small v-if="cell.problem" class="problem" role="alert">{{ cell.problem }}</small>
          <small v-else-if="cell.below">{{ cell.below }}</small>
        </td>
      </tr></tbody>
    </table>`,
  directives: {
    // Unlike :value, this leaves alone what is being typed while the rest of the table is redrawn.
    textValue: (input, { value: cell }) => {
      const isBeingTyped = input === document.activeElement && input.value !== input.dataset.sent;
      if (isBeingTyped || input.dataset.version === cell.version) return;
      input.dataset.version = cell.version;
      input.value = input.dataset.sent = cell.text;
      if (input === document.activeElement) input.select();
    },
  },
  methods: {
    send({ target: input }, key, column) {
      if (input.value === input.dataset.sent) return;
      input.dataset.sent = input.value;
      this.$emit("type", key, column, input.value);
    },
    undo(event, key, column) {
      event.currentTarget.nextElementSibling.focus();
      this.$emit("type", key, column, "");
    },
    // Enter and the arrows move down and up the column, as in a spreadsheet. Escape takes back the typing.
    move(event) {
      const input = event.target;
      if (event.key === "Escape") input.value = input.dataset.sent;
      const step = { Enter: 1, ...(input.type === "text" && { ArrowDown: 1, ArrowUp: -1 }) }[event.key];
      if (!step) return;
      event.preventDefault();
      const inputs = [...this.$el.querySelectorAll(`.typing input[type=${input.type}]`)];
      input.blur();
      (inputs[inputs.indexOf(input) + step] ?? input).focus();
    },
  },
};
